#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "phy/dsp/aligned.h"
#include "phy/dsp/complex.h"

namespace ebb::phy {

/// The transforms of OFDM and of transform precoding, with what would else take passes of their own folded into
/// the twiddles:
///
///     out[k] = gain · Σ in[n] · exp(sign·2πj·(n + first_input)·(k + first_output) / size)
///
/// The first pass transforms the input's 4 or 8 parts against each other, and transposes the result into rows
/// of that width. What is left is one transform down each column, so no later pass moves anything between
/// lanes. They decimate in frequency and in place, and the last puts the rows in order.
class RadixFft {
 public:
  static constexpr int kMaxSize = 3072;
  static constexpr int kMaxWidth = 8;

  struct Shape {
    int size = 0;
    int sign = -1;
    float gain = 1;
    int first_input = 0;
    double first_output = 0;
    int outputs = size;  ///< Only so many are written, rounded up to a whole row.
    /// Only so many are read, and zeros follow. With fewer than `size`, first_output must be 0, and there may
    /// be a gap: one more zero that comes before this input, at least a row from the start.
    int inputs = size;
    int gap = inputs;

    auto operator<=>(const Shape&) const = default;
  };

  /// A multiple of 4, from 16 to kMaxSize, with no prime factor above 5.
  static bool has_size(int size);
  /// The process keeps one for each shape. Call it at start-up, on any thread.
  static const RadixFft& of(const Shape& shape);

  /// Memory that is needed next, to be fetched into the cache while the arithmetic goes on.
  using Ahead = std::array<std::span<const Complex>, 2>;

  /// Neither array needs alignment, and they may be the same.
  void operator()(const Complex* in, Complex* out, const Ahead& ahead = {}) const;

  /// What the kernels read.
  struct Plan {
    Shape shape;
    int width = 0;
    int rows = 0;
    std::array<Complex, kMaxWidth> part_turns{};  ///< What first_output does to each part of the input.
    AlignedVector<Complex> first_twiddles{};      ///< In squares: `width` rows, for each column in turn.
    std::vector<int> radices{};                   ///< Of the passes after the first.
    std::vector<Complex> twiddles{};              ///< Of all of those but the last, in the order of use.
    std::vector<uint16_t> last_rows{};            ///< Where each butterfly of the last pass finds its input.
  };

 private:
  explicit RadixFft(const Shape& shape);

  Plan plan_;
};

}  // namespace ebb::phy
