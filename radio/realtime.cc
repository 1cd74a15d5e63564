#include "radio/realtime.h"

#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>

#include <algorithm>

namespace ebb::radio {
namespace {

bool schedule(int policy, int priority) {
  const sched_param parameters{.sched_priority = priority};
  return pthread_setschedparam(pthread_self(), policy, &parameters) == 0;
}

/// The kernel quietly leaves out CPUs that it does not have, so the result is read back.
bool pin(const std::vector<int>& cpus) {
  cpu_set_t wanted;
  cpu_set_t given;
  CPU_ZERO(&wanted);
  for (const int cpu : cpus) CPU_SET(cpu, &wanted);
  return sched_setaffinity(0, sizeof wanted, &wanted) == 0 && sched_getaffinity(0, sizeof given, &given) == 0 &&
         CPU_EQUAL(&wanted, &given);
}

}  // namespace

RealTime::RealTime(const RealtimeSettings& settings) : settings_(settings) {
  if (!settings.cpus.empty() && !pin(settings.cpus)) {
    note("pinning (name in radio.realtime.cpus only CPUs that this process may use)");
  }
  if (settings.priority == 0) return;
  prioritised_ = schedule(SCHED_FIFO, settings.priority);
  if (!prioritised_)
    note("SCHED_FIFO (allow it with `rtprio 99` in /etc/security/limits.conf, or CAP_SYS_NICE)");
}

void RealTime::engage() {
  if (prioritised_) schedule(SCHED_FIFO, std::min(settings_.priority + 1, sched_get_priority_max(SCHED_FIFO)));
  // Without MCL_FUTURE, under which an allocation past the limit would fail instead of being left unlocked.
  if (settings_.lock_memory && mlockall(MCL_CURRENT) != 0) {
    note("locked memory (allow it with `memlock unlimited` in /etc/security/limits.conf, or CAP_IPC_LOCK)");
  }
}

void RealTime::note(const std::string& refusal) { refusals_ += (refusals_.empty() ? "" : " and ") + refusal; }

std::string RealTime::warning() const {
  return refusals_.empty() ? "" : "subframes may be late, as the host refused " + refusals_;
}

void leave_real_time() { schedule(SCHED_OTHER, 0); }

}  // namespace ebb::radio
