#pragma once

// Rate matching of turbo codewords (TS 36.212 §5.1.4.1), in both directions.

#include <array>
#include <cstdint>
#include <span>

#include "phy/coding/code_block.h"
#include "phy/coding/sub_block.h"

namespace ebb::phy {

/// The circular buffer of a code block, without its null bits. It is 32 columns of systematic bits and then 32
/// in which the two parities alternate, so no kernel needs a table of single bits.
class CircularBuffer {
 public:
  static constexpr int kColumns = 2 * kSubBlockColumns;

  struct Shape {
    int size = 0;     ///< K
    int fillers = 0;  ///< F
    int limit = 0;    ///< ⌊N_IR / C⌋; 0 for none.
    int rv = 0;

    bool operator==(const Shape&) const = default;
  };

  /// Does nothing if the shape is the last one.
  void reshape(const Shape& shape);

  const Shape& shape() const { return shape_; }
  int rows() const { return sub_block_rows(shape_.size + kTailBits); }
  int dummies() const { return sub_block_dummies(shape_.size + kTailBits); }
  /// Where a column starts; for kColumns, the number of bits in all.
  int column_start(int column) const { return starts_[column]; }
  /// How many of a column's elements are null, not counting the very last of the buffer.
  int nulls(int column) const { return nulls_[column]; }
  /// The bits within the limit, N_cb.
  int length() const { return length_; }
  /// Where the redundancy version starts, k0.
  int first() const { return first_; }

  /// Filler bits are null in the first parity but not in the second, which leaves holes at the top of a column.
  /// Calls move(column, element, slot) for each element above a hole, with the slot that closes the holes, from
  /// the top down or from the bottom up.
  template <class Move>
  void for_each_stray(bool downwards, Move move) const {
    if (shape_.fillers == 0) return;
    for (int j = 0; j < kSubBlockColumns; ++j) {
      const int first_nulls = nulls_[j];
      const int second_nulls = nulls_[kSubBlockColumns + j] - first_nulls;
      for (int i = 0; i < first_nulls - second_nulls; ++i) {
        const int row = downwards ? second_nulls + i : first_nulls - 1 - i;
        move(kColumnOrder[j], 2 * row + 1, first_nulls + row);
      }
    }
  }

 private:
  int bits_before(int k) const;

  Shape shape_{};
  std::array<int, kColumns + 1> starts_{};
  std::array<int, kColumns> nulls_{};
  int length_ = 0;
  int first_ = 0;
};

/// The soft bits of a circular buffer.
using SoftCircle = Padded<Llr, 3 * kMaxStreamBits>;

/// Writes `count` bits (E) to the packed bits `out` from bit `position` on, and overwrites up to 16 bytes after
/// them.
void select_bits(const CircularBuffer& buffer, const TurboCodeword& codeword, int count, uint8_t* out,
                 int position);

/// Adds the LLRs of one transmission to `circle`.
void combine_soft_bits(const CircularBuffer& buffer, std::span<const Llr> llrs, SoftCircle& circle);

/// Undoes the interleaving. Filler bits, and the parity that they fix, come out as sure zeros.
void deinterleave_soft_bits(const CircularBuffer& buffer, const SoftCircle& circle, SoftCodeword& codeword);

}  // namespace ebb::phy
