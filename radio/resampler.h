#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "radio/samples.h"

struct firpfb_crcf_s;

namespace ebb::radio {

/// A low-pass filter of unit gain, `taps` samples long and known at `phases` points a sample: element i is its
/// response at i/`phases` − `taps`/2 samples. `cutoff` is in cycles a sample.
std::vector<float> design_interpolator(int taps, int phases, float cutoff, float stopband_db);

/// Changes the rate of one stream and keeps its time: output sample k is the input at k·`in_rate`/`out_rate`,
/// however long the run. The band is flat to 0.42 of the lower rate. Only the constructor allocates.
class Resampler {
 public:
  Resampler(int64_t in_rate, int64_t out_rate);

  /// Forgets the past: the next input has the index `in_time`, and there was silence before it. Returns the
  /// index of the next output, which is the first that is not before that input.
  int64_t restart(int64_t in_time);
  /// Returns how many samples it wrote; `out` must hold max_output() of them.
  int process(std::span<const Sample> in, Sample* out);

  int max_output(int inputs) const;
  /// An output comes once the input has gone this many samples past it.
  int lookahead() const { return lookahead_; }

 private:
  struct Destroy {
    void operator()(firpfb_crcf_s* bank) const;
  };

  int64_t in_step_;  // The rates in lowest terms.
  int64_t out_step_;
  int phases_ = 0;
  int lookahead_;
  std::unique_ptr<firpfb_crcf_s, Destroy> bank_;
  int64_t ahead_ = 0;  // From the filter's centre to the next output, in units of 1/out_step_ inputs.
};

}  // namespace ebb::radio
