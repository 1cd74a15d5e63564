#include "phy/downlink/sample_history.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "phy/dsp/vector_math.h"

namespace ebb::phy {

SampleHistory::SampleHistory(int antennas, int capacity) : antennas_(antennas), capacity_(capacity) {
  for (int antenna = 0; antenna < antennas; ++antenna)
    memory_[antenna] = std::make_unique_for_overwrite<float[]>(2 * capacity_);
}

void SampleHistory::restart(int64_t time) { origin_ = begin_ = end_ = time; }

void SampleHistory::append(const DownlinkSamples& samples) {
  const int64_t count = std::ssize(samples[0]);
  // Going back to the start whenever little has to move keeps the memory in use small enough for the cache.
  const bool rewinds = begin_ - origin_ >= 2 * (end_ - begin_) || end_ + count - origin_ > capacity_;
  if (rewinds) {
    for (int antenna = 0; antenna < antennas_; ++antenna) {
      std::memmove(at(antenna, origin_), at(antenna, begin_), (end_ - begin_) * sizeof(Complex));
    }
    origin_ = begin_;
  }
  assert(end_ + count - origin_ <= capacity_);
  for (int antenna = 0; antenna < antennas_; ++antenna)
    std::copy_n(samples[antenna].data(), count, at(antenna, end_));
  end_ += count;
}

void SampleHistory::forget_before(int64_t time) { begin_ = std::clamp(time, begin_, end_); }

void SampleHistory::read(int antenna, int64_t time, double frequency, std::span<Complex> out) const {
  const int64_t first = std::clamp<int64_t>(begin_ - time, 0, std::ssize(out));
  const int64_t last = std::clamp<int64_t>(end_ - time, first, std::ssize(out));
  set_zero(out.first(first));
  if (last > first) {
    rotate(std::span(at(antenna, time + first), last - first), -frequency * static_cast<double>(first),
           -frequency, &out[first]);
  }
  set_zero(out.subspan(last));
}

Complex* SampleHistory::at(int antenna, int64_t time) const {
  return reinterpret_cast<Complex*>(memory_[antenna].get()) + (time - origin_);
}

}  // namespace ebb::phy
