#pragma once

// Element-wise arithmetic on complex arrays of any length and alignment. The first argument gives the length,
// nothing past it is touched, and an output may be one of the inputs.

#include <cstring>
#include <span>

#include "phy/dsp/complex.h"

namespace ebb::phy {

/// Several times as fast as std::fill, which stores one number at a time.
inline void set_zero(std::span<Complex> a) { std::memset(static_cast<void*>(a.data()), 0, a.size_bytes()); }
/// out = gain · a
void scale(std::span<const Complex> a, float gain, Complex* out);
/// out = a · b
void multiply(std::span<const Complex> a, const Complex* b, Complex* out);
/// out = a · conj(b)
void multiply_conjugate(std::span<const Complex> a, const Complex* b, Complex* out);
/// out += gain · a
void accumulate(std::span<const Complex> a, Complex gain, Complex* out);
/// out += gain · |a|²
void accumulate_power(std::span<const Complex> a, float gain, float* out);
/// out = Σ weights[i] · rows[i], over one to four rows.
void weighted_sum(int length, std::span<const Complex* const> rows, const float* weights, Complex* out);
/// out[n] = a[n] · exp(2πj·(start + n·step))
void rotate(std::span<const Complex> a, double start, double step, Complex* out);
/// Σ a · conj(b)
Complex correlate(std::span<const Complex> a, const Complex* b);
/// Σ |a|²
float energy(std::span<const Complex> a);

}  // namespace ebb::phy
