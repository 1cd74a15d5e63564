#include "radio/support.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <ctime>

namespace ebb::radio {

int64_t monotonic_ns() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * kNanosecondsPerSecond + now.tv_nsec;
}

void sleep_until_ns(int64_t time) {
  const timespec until{.tv_sec = time / kNanosecondsPerSecond, .tv_nsec = time % kNanosecondsPerSecond};
  while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, nullptr) == EINTR) {
  }
}

int64_t rescale(int64_t value, int64_t numerator, int64_t denominator) {
  const int64_t whole = floor_divide(value, denominator);
  return whole * numerator + (value - whole * denominator) * numerator / denominator;
}

std::string lack_of_memory(double bytes) {
  const double memory =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (bytes <= memory) return {};
  return fmt::format("takes about {:.0f} GB of memory, and there are {:.0f}", bytes / 1e9, memory / 1e9);
}

}  // namespace ebb::radio
