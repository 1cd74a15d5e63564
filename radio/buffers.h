#pragma once

#include <array>
#include <vector>

#include "lte/bounded.h"
#include "radio/support.h"

namespace ebb::radio {

/// What Buffers and ConstBuffers point at.
using Spans = lte::Bounded<std::span<Sample>, kMaxChannels>;
using ConstSpans = lte::Bounded<std::span<const Sample>, kMaxChannels>;

/// The same stretch of every channel.
inline ConstSpans slice(ConstBuffers channels, int64_t offset, int64_t count) {
  ConstSpans spans;
  for (const auto channel : channels) spans.push_back(channel.subspan(offset, count));
  return spans;
}
inline Spans slice(Buffers channels, int64_t offset, int64_t count) {
  Spans spans;
  for (const auto channel : channels) spans.push_back(channel.subspan(offset, count));
  return spans;
}

inline ConstSpans read_only(Buffers channels) {
  ConstSpans spans;
  for (const auto channel : channels) spans.push_back(channel);
  return spans;
}

inline void copy(ConstBuffers from, Buffers to) {
  for (int i = 0; i < length(from); ++i) std::copy(from[i].begin(), from[i].end(), to[i].begin());
}

inline void silence(Buffers channels) {
  for (const auto channel : channels) std::fill(channel.begin(), channel.end(), Sample{});
}

/// Room for the samples of several channels, silent at first.
class Storage {
 public:
  Storage() = default;
  Storage(int channels, int capacity)
      : channels_(channels), capacity_(capacity), samples_(channels * capacity) {}

  int capacity() const { return capacity_; }
  Spans spans(int64_t offset, int64_t count) {
    Spans spans;
    for (int i = 0; i < channels_; ++i)
      spans.push_back({samples_.data() + i * capacity_ + offset, size_t(count)});
    return spans;
  }
  ConstSpans view(int64_t offset, int64_t count) const {
    ConstSpans spans;
    for (int i = 0; i < channels_; ++i)
      spans.push_back({samples_.data() + i * capacity_ + offset, size_t(count)});
    return spans;
  }

 private:
  int channels_ = 0;
  int capacity_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace ebb::radio
