#pragma once

#include <vector>

#include "radio/buffers.h"
#include "radio/resampler.h"

namespace ebb::radio {

/// Takes all channels of a stream from one rate to another, and costs nothing if the two are the same.
class RateConverter {
 public:
  /// The rates need only be in the right ratio. `capacity` is the most samples in one call.
  RateConverter(int64_t in_rate, int64_t out_rate, int channels, int capacity) {
    if (in_rate == out_rate) return;
    for (int i = 0; i < channels; ++i) resamplers_.emplace_back(in_rate, out_rate);
    output_ = Storage(channels, resamplers_[0].max_output(capacity));
  }

  /// As Resampler's.
  int64_t restart(int64_t in_time) {
    int64_t out_time = in_time;
    for (Resampler& resampler : resamplers_) out_time = resampler.restart(in_time);
    return out_time;
  }
  int lookahead() const { return resamplers_.empty() ? 0 : resamplers_[0].lookahead(); }

  /// The result lasts until the next call, and no longer than `in`.
  ConstSpans process(ConstBuffers in) {
    if (resamplers_.empty()) return slice(in, 0, length(in[0]));
    int count = 0;
    for (int i = 0; i < length(in); ++i) count = resamplers_[i].process(in[i], output_.spans(0, 0)[i].data());
    return output_.view(0, count);
  }

 private:
  std::vector<Resampler> resamplers_;
  Storage output_;
};

}  // namespace ebb::radio
