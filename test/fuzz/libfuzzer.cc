// Joins a target to libFuzzer, for tools/fuzz.

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string>

#include "fuzz/frame.h"

namespace ebb::fuzz {
namespace {

void write_seeds(const std::string& corpus) {
  int number = 0;
  for (const Bytes& seed : seeds()) {
    std::FILE* file = std::fopen((corpus + "/seed-" + std::to_string(number++)).c_str(), "w");
    require(file != nullptr, "the corpus can be written");
    if (!seed.empty()) std::fwrite(seed.data(), 1, seed.size(), file);
    std::fclose(file);
  }
}

/// libFuzzer's own limit is on the wall clock, which means little on a busy machine. It ends well on SIGUSR1.
void stop_after(int cpu_seconds) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGUSR1;
  timer_t timer{};
  const itimerspec limit{{}, {cpu_seconds, 0}};
  require(timer_create(CLOCK_PROCESS_CPUTIME_ID, &event, &timer) == 0 &&
              timer_settime(timer, 0, &limit, nullptr) == 0,
          "a timer can be set");
}

}  // namespace
}  // namespace ebb::fuzz

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  if (const char* corpus = std::getenv("EBB_FUZZ_CORPUS")) ebb::fuzz::write_seeds(corpus);
  if (const char* seconds = std::getenv("EBB_FUZZ_SECONDS")) ebb::fuzz::stop_after(std::stoi(seconds));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  ebb::fuzz::run({data, size});
  return 0;
}
