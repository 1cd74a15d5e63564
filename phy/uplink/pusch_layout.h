#pragma once

#include <array>

#include "lte/uplink.h"
#include "phy/coding/transport.h"

namespace ebb::phy {

inline constexpr int kMaxPuschColumns = 12;

/// Where HARQ-ACK or RI lies in the interleaver: upward from the last row, in four columns.
struct ControlRegion {
  int symbols = 0;  ///< Q′
  int rows = 0;     ///< Of the whole matrix.
  std::array<int, 4> columns{};

  /// The place of its i-th symbol among those that the PUSCH sends.
  constexpr int position(int i) const { return columns[i % 4] * rows + rows - 1 - i / 4; }
};

/// How data and control information share a PUSCH (TS 36.212 §5.2.2.6 to §5.2.2.8, §5.2.4). The interleaver has
/// a column for each SC-FDMA symbol and a modulation symbol in each cell. CQI and then data are written row by
/// row around the RI, HARQ-ACK overwrites them, and the columns are sent one after the other.
class PuschLayout {
 public:
  PuschLayout(const lte::Cell& cell, const lte::Pusch& pusch);

  int rows() const { return ri_.rows; }
  int columns() const { return columns_; }
  int symbols() const { return rows() * columns_; }
  int bits_per_symbol() const { return lte::bits_per_symbol(block_.modulation); }
  /// The symbol of the subframe that sends a column.
  int symbol_of(int column) const;

  const ControlRegion& ack() const { return ack_; }
  const ControlRegion& ri() const { return ri_; }
  /// Q′ of a CQI report of this size, which the RI sent along decides.
  int cqi_symbols(int cqi_bits) const;
  /// What is left for the transport block.
  CodewordFormat codeword(int cqi_bits) const;

  /// Calls visit(position) for the cells of CQI and data, in the order in which they are written.
  template <class Visit>
  void for_each_multiplexed(Visit visit) const {
    const int stride = rows();
    const int width = columns_;
    const int plain_rows = stride - (ri_.symbols + 3) / 4;
    for (int row = 0; row < plain_rows; ++row) {
#pragma GCC unroll 12
      for (int column = 0; column < width; ++column) visit(column * stride + row);
    }
    for (int row = plain_rows; row < stride; ++row) {
      const int taken = ri_columns(row);
      for (int column = 0; column < width; ++column) {
        if ((taken >> column & 1) == 0) visit(column * stride + row);
      }
    }
  }

 private:
  /// A bit for each column of this row that holds RI.
  int ri_columns(int row) const;

  lte::BlockFormat block_;
  int slot_symbols_;
  int columns_;
  int cqi_beta_;
  int initial_symbols_ = 0;  ///< M_sc × N_symb of the block's first transmission.
  int segmented_bits_ = 0;   ///< ΣK_r
  ControlRegion ack_{};
  ControlRegion ri_{};
};

/// Whether the cell can carry this PUSCH at all.
bool is_valid(const lte::Cell& cell, const lte::Pusch& pusch);

/// c_init (TS 36.211 §5.3.1).
constexpr uint32_t pusch_seed(const lte::Cell& cell, lte::Tti tti, lte::Rnti rnti) {
  return static_cast<uint32_t>(rnti << 14 | tti.subframe() << 9 | cell.pci);
}

/// The size of the CQI report that goes with this RI.
constexpr int cqi_bits(const lte::UciFormat& format, const lte::Bits& ri) {
  return format.cqi_bits[ri.word() != 0 ? 1 : 0];
}

}  // namespace ebb::phy
