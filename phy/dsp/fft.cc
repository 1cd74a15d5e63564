#include "phy/dsp/fft.h"

#include <fftw3.h>

#include <cassert>
#include <cstdint>
#include <map>
#include <mutex>
#include <utility>

#include "phy/dsp/radix_fft.h"

namespace ebb::phy {
namespace {

fftwf_complex* as_fftw(const Complex* array) {
  assert(reinterpret_cast<uintptr_t>(array) % 16 == 0);
  return reinterpret_cast<fftwf_complex*>(const_cast<Complex*>(array));
}

fftwf_plan fftw_plan_of(int size, int sign) {
  // FFTW's planner is not thread-safe. The plans are never freed, so that they outlive every static Fft.
  static std::mutex mutex;
  static auto* const plans = new std::map<std::pair<int, int>, fftwf_plan>;
  const std::lock_guard lock(mutex);
  fftwf_plan& plan = (*plans)[{size, sign}];
  if (plan != nullptr) return plan;
  // A plan that is measured, or that depends on those before it, would not round alike in every run.
  fftwf_forget_wisdom();
  AlignedVector<Complex> in(size);
  AlignedVector<Complex> out(size);
  return plan = fftwf_plan_dft_1d(size, as_fftw(in.data()), as_fftw(out.data()), sign, FFTW_ESTIMATE);
}

}  // namespace

Fft::Fft(int size, Direction direction) : size_(size) {
  const int sign = direction == Direction::forward ? FFTW_FORWARD : FFTW_BACKWARD;
  if (RadixFft::has_size(size)) {
    own_ = &RadixFft::of({.size = size, .sign = sign});
  } else {
    plan_ = fftw_plan_of(size, sign);
  }
}

void Fft::operator()(const Complex* in, Complex* out) const {
  if (own_ != nullptr) return (*own_)(in, out);
  fftwf_execute_dft(plan_, as_fftw(in), as_fftw(out));
}

}  // namespace ebb::phy
