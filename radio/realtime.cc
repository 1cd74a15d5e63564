#include "radio/realtime.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>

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

/// An idle core sleeps, and in a virtual machine may take milliseconds to wake. The kernel has it poll instead
/// for as long as this file stays open, which is until the process ends.
bool keep_cores_awake() {
  static const int kFile = open("/dev/cpu_dma_latency", O_WRONLY | O_CLOEXEC);
  const int32_t microseconds = 0;
  return kFile >= 0 && write(kFile, &microseconds, sizeof microseconds) > 0;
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
  if (!keep_cores_awake()) note("cores that stay awake (allow it with write access to /dev/cpu_dma_latency)");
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
