#pragma once

// The turbo code's block sizes and its internal interleaver (TS 36.212 §5.1.3.2.3).

#include <span>

namespace ebb::phy {

/// Z
inline constexpr int kMaxCodeBlockBits = 6144;

/// Output bit i is input bit Π(i) = (f1 × i + f2 × i²) mod K.
struct Qpp {
  int size = 0;  ///< K
  int f1 = 0;
  int f2 = 0;
};

/// Table 5.1.3-3, by rising size.
std::span<const Qpp> qpp_table();

/// The entry of the smallest size that holds `bits`.
const Qpp& qpp_at_least(int bits);

/// The interleaver on a block that is cut into equal windows, held side by side: row i has bit i of each
/// window, one to a lane. It then moves whole rows, and permutes the lanes within each. Lane j of output row i
/// is lane
///   (rotation + lane(i, j)) mod windows
/// of one input row. A QppRows steps through the output rows.
class QppRows {
 public:
  /// For up to 32 windows, lane(i, j) repeats after this many rows, since f2 is even.
  static constexpr int kPeriod = 8;

  /// `windows` is a power of two that divides the size.
  QppRows(const Qpp& qpp, int windows)
      : qpp_(qpp),
        windows_(windows),
        rows_(qpp.size / windows),
        step_(split(qpp.f1 + qpp.f2)),
        acceleration_(split(2 * qpp.f2)) {}

  int lane(int i, int j) const {
    return j * (qpp_.f1 + 2 * qpp_.f2 * i + qpp_.f2 * (rows_ % 32) * j) & (windows_ - 1);
  }

  int source_row() const { return position_.row; }
  int rotation() const { return position_.window & (windows_ - 1); }
  void next() {
    add(position_, step_);
    add(step_, acceleration_);
  }

 private:
  struct Position {
    int row = 0;
    int window = 0;
  };

  Position split(int index) const { return {index % rows_, index / rows_}; }
  void add(Position& sum, Position term) const {
    const int carry = sum.row + term.row >= rows_ ? 1 : 0;
    sum = {sum.row + term.row - (-carry & rows_), sum.window + term.window + carry};
  }

  Qpp qpp_;
  int windows_;
  int rows_;
  Position position_{};
  Position step_;
  Position acceleration_;
};

}  // namespace ebb::phy
