#include "radio/resampler.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>

// After <complex>, so that it takes std::complex for its own type.
#include <liquid/liquid.h>

#include "radio/support.h"

namespace ebb::radio {
namespace {

constexpr int kHalfLength = 12;  // In samples of the lower rate.
constexpr float kStopbandDb = 60;
// In a sample of the lower rate. A ratio that needs more takes the one before, which is wrong by less than the
// stopband.
constexpr int kMaxPhases = 2048;

}  // namespace

std::vector<float> design_interpolator(int taps, int phases, float cutoff, float stopband_db) {
  std::vector<float> filter(taps * phases + 1);
  const auto oversampling = static_cast<float>(phases);
  liquid_firdes_kaiser(length(filter), cutoff / oversampling, stopband_db, 0, filter.data());
  const auto scale = static_cast<float>(phases / std::accumulate(filter.begin(), filter.end(), 0.));
  for (float& tap : filter) tap *= scale;
  return filter;
}

Resampler::Resampler(int64_t in_rate, int64_t out_rate)
    : in_step_(in_rate / std::gcd(in_rate, out_rate)), out_step_(out_rate / std::gcd(in_rate, out_rate)) {
  const double narrowing = std::min(1., static_cast<double>(out_rate) / static_cast<double>(in_rate));
  phases_ = static_cast<int>(std::min<int64_t>(out_step_, std::llround(std::ceil(kMaxPhases * narrowing))));
  lookahead_ = static_cast<int>(std::ceil(kHalfLength / narrowing));
  auto filter = design_interpolator(2 * lookahead_, phases_, static_cast<float>(narrowing / 2), kStopbandDb);
  bank_.reset(firpfb_crcf_create(phases_, filter.data(), length(filter) - 1));
  restart(0);
}

void Resampler::Destroy::operator()(firpfb_crcf_s* bank) const { firpfb_crcf_destroy(bank); }

int64_t Resampler::restart(int64_t in_time) {
  firpfb_crcf_reset(bank_.get());
  const int64_t periods = floor_divide(in_time, in_step_);
  const int64_t rest = (in_time - periods * in_step_) * out_step_;
  const int64_t outputs = (rest + in_step_ - 1) / in_step_;
  ahead_ = outputs * in_step_ - rest + (lookahead_ + 1) * out_step_;
  return periods * out_step_ + outputs;
}

int Resampler::process(std::span<const Sample> in, Sample* out) {
  int written = 0;
  for (const Sample sample : in) {
    firpfb_crcf_push(bank_.get(), sample);
    for (ahead_ -= out_step_; ahead_ < out_step_; ahead_ += in_step_) {
      const int64_t phase = phases_ == out_step_ ? ahead_ : ahead_ * phases_ / out_step_;
      firpfb_crcf_execute(bank_.get(), static_cast<unsigned>(phase), &out[written++]);
    }
  }
  return written;
}

int Resampler::max_output(int inputs) const { return static_cast<int>(inputs * out_step_ / in_step_) + 1; }

}  // namespace ebb::radio
