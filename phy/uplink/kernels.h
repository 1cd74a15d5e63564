#pragma once

// The uplink receiver's vector loops. No array needs alignment, but each must be readable and writable up to
// the next multiple of eight complex values, as an AlignedVector or a Grid is.

#include <array>
#include <span>

#include "phy/dsp/complex.h"

namespace ebb::phy {

/// One antenna's part of one symbol. Its channel is `mean` + time × `drift`.
struct Branch {
  const Complex* received = nullptr;
  const Complex* mean = nullptr;
  const Complex* drift = nullptr;
  float weight = 0;  ///< One over the noise power.
};

/// Combines and equalises by MMSE: out = turn · Σ w·conj(h)·y / (1 + Σ w·|h|²). Returns the mean square error,
/// which is the mean of 1 / (1 + Σ w·|h|²).
float equalise(std::span<const Branch> branches, float time, Complex turn, std::span<Complex> out);

/// lags[i] += Σ a[n + (i + 1)·spacing] · conj(a[n]), for a multiple of four lags. Zeros must follow `a`, for
/// seven numbers more than the longest lag.
void add_autocorrelation(std::span<const Complex> a, int spacing, std::span<Complex> lags);

/// Writes a · b, and then the same backwards. The length is a multiple of four, and `out` may be `a`.
void multiply_and_mirror(std::span<const Complex> a, const Complex* b, Complex* out);

struct Likeness {
  float energy = 0;  ///< Σ |a|² + |b|²
  Complex cross{};   ///< Σ a · conj(b)
};
Likeness compare(std::span<const Complex> a, const Complex* b);

/// The distance between the rows that combine_rows() reads, and the length of each.
inline constexpr int kRowStride = 16;
/// out = Σ conj(weights[l]) · row l
void combine_rows(const Complex* rows, std::span<const Complex> weights, Complex* out);

/// A vector in a space of up to eight dimensions.
using ShortRow = std::array<Complex, 8>;
/// coordinates[k] = Σ a · conj(basis[k])
void project(const ShortRow& a, std::span<const ShortRow> basis, Complex* coordinates);
/// basis[k] −= weight · conj(normal[k]) · Σ normal[i] · basis[i]: Householder's reflection, if the weight is
/// 2 / |normal|².
void reflect(std::span<ShortRow> basis, const Complex* normal, float weight);

/// out[n] = Σ taps[i] · in[n·step + i]. Each part of a tap is given twice in a row, and their number is a
/// multiple of 16. That of the outputs is a multiple of 4.
void decimate(const Complex* in, int step, std::span<const float> real_taps, const float* imaginary_taps,
              std::span<Complex> out);

/// out += |in|²
void accumulate_power(std::span<const Complex> in, float* out);

/// The highest of a multiple of 16 values, none of which is negative.
float maximum(std::span<const float> values);
/// The mean of those, of a multiple of 16 values, that do not exceed `limit`.
float mean_below(std::span<const float> values, float limit);

}  // namespace ebb::phy
