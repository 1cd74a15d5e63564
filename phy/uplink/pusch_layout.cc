#include "phy/uplink/pusch_layout.h"

#include <algorithm>

#include "phy/coding/crc.h"
#include "phy/uplink/dual_code.h"
#include "phy/uplink/transforms.h"

namespace ebb::phy {
namespace {

// β_offset in eighths (TS 36.213 Tables 8.6.3-1 to -3); 0 where the index is reserved.
using BetaTable = std::array<int, 16>;
constexpr BetaTable kAckBeta = {16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160, 248, 400, 640, 1008, 0};
constexpr BetaTable kRiBeta = {10, 13, 16, 20, 25, 32, 40, 50, 64, 80, 101, 127, 160, 0, 0, 0};
constexpr BetaTable kCqiBeta = {0, 0, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25, 28, 32, 40, 50};
constexpr int kBetaOne = 8;

// TS 36.212 Tables 5.2.2.8-1 and -2, in the order of use.
constexpr std::array kRiColumns = {1, 10, 7, 4};
constexpr std::array kAckColumns = {2, 9, 8, 3};
constexpr std::array kExtendedRiColumns = {0, 8, 5, 3};
constexpr std::array kExtendedAckColumns = {1, 7, 6, 2};

int beta(const BetaTable& table, int index) {
  return index >= 0 && index < std::ssize(table) ? table[index] : 0;
}

int data_columns(const lte::Cell& cell, bool shortened) { return cell.symbols() - 2 - (shortened ? 1 : 0); }

int with_crc(int cqi_bits) { return cqi_bits + (cqi_bits > kMaxBlockCodedBits ? crc_bits(Crc::crc8) : 0); }

/// Q′: as many symbols as `bits` would take at the rate of `reference_bits` in `symbols`, times a ratio of βs.
int scaled_symbols(int bits, int symbols, int reference_bits, int beta, int reference_beta, int limit) {
  const int64_t numerator = int64_t{bits} * symbols * beta;
  const int64_t denominator = int64_t{reference_bits} * reference_beta;
  return static_cast<int>(std::min<int64_t>((numerator + denominator - 1) / denominator, limit));
}

}  // namespace

PuschLayout::PuschLayout(const lte::Cell& cell, const lte::Pusch& pusch)
    : block_(pusch.block),
      slot_symbols_(cell.symbols_per_slot()),
      columns_(data_columns(cell, pusch.shortened)),
      cqi_beta_(beta(kCqiBeta, pusch.uci.beta.cqi)) {
  const int subcarriers = pusch.prbs.count * lte::kSubcarriersPerPrb;
  if (block_.bits > 0) {
    initial_symbols_ =
        pusch.initial_prbs * lte::kSubcarriersPerPrb * data_columns(cell, pusch.initial_shortened);
    segmented_bits_ = segment(block_.bits).total_bits();
  }
  const auto region = [&](int bits, int offset, std::array<int, 4> columns) {
    const int limit = 4 * subcarriers;
    const int symbols = block_.bits > 0
                            ? scaled_symbols(bits, initial_symbols_, segmented_bits_, offset, kBetaOne, limit)
                            : scaled_symbols(bits, subcarriers * columns_, with_crc(pusch.uci.cqi_bits[0]),
                                             offset, cqi_beta_, limit);
    return ControlRegion{symbols, subcarriers, columns};
  };
  const bool normal = cell.cyclic_prefix == lte::CyclicPrefix::normal;
  ack_ = region(pusch.uci.ack_bits, beta(kAckBeta, pusch.uci.beta.ack),
                normal ? kAckColumns : kExtendedAckColumns);
  ri_ = region(pusch.uci.ri_bits, beta(kRiBeta, pusch.uci.beta.ri), normal ? kRiColumns : kExtendedRiColumns);
}

int PuschLayout::symbol_of(int column) const {
  const int before_dmrs = slot_symbols_ - 4;
  return column + (column >= before_dmrs ? 1 : 0) + (column >= before_dmrs + slot_symbols_ - 1 ? 1 : 0);
}

int PuschLayout::cqi_symbols(int cqi_bits) const {
  const int room = symbols() - ri_.symbols;
  if (block_.bits == 0) return room;
  return scaled_symbols(with_crc(cqi_bits), initial_symbols_, segmented_bits_, cqi_beta_, kBetaOne, room);
}

CodewordFormat PuschLayout::codeword(int cqi_bits) const {
  return {.block = block_, .coded_bits = (symbols() - ri_.symbols - cqi_symbols(cqi_bits)) * bits_per_symbol()};
}

int PuschLayout::ri_columns(int row) const {
  const int count = std::min(4, ri_.symbols - 4 * (rows() - 1 - row));
  int taken = 0;
  for (int i = 0; i < count; ++i) taken |= 1 << ri_.columns[i];
  return taken;
}

bool is_valid(const lte::Cell& cell, const lte::Pusch& pusch) {
  const lte::UciFormat& uci = pusch.uci;
  const auto fits = [](int bits, int limit, int offset) {
    return bits == 0 || (bits > 0 && bits <= limit && offset > 0);
  };
  const int max_cqi_bits = lte::Bits::kCapacity - crc_bits(Crc::crc8);
  const int cqi_beta = beta(kCqiBeta, uci.beta.cqi);
  const int bits = pusch.block.bits;
  const bool has_content =
      bits > 0 ? bits % 8 == 0 && pusch.block.bytes() <= lte::kMaxBlockBytes : bits == 0 && uci.cqi_bits[0] > 0;
  return is_allocation(cell, pusch.prbs) && has_content && pusch.block.modulation != lte::Modulation::qam256 &&
         fits(uci.ack_bits, kMaxAckBits, beta(kAckBeta, uci.beta.ack)) &&
         fits(uci.ri_bits, kMaxBlockCodedBits, beta(kRiBeta, uci.beta.ri)) &&
         fits(uci.cqi_bits[0], max_cqi_bits, cqi_beta) && fits(uci.cqi_bits[1], max_cqi_bits, cqi_beta);
}

}  // namespace ebb::phy
