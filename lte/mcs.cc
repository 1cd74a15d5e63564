#include "lte/mcs.h"

#include <algorithm>

#include "lte/special_subframe.h"

namespace ebb::lte {

Mcs dl_mcs(int mcs, bool qam256) {
  if (mcs > max_dl_mcs(qam256)) return {static_cast<Modulation>(2 * (mcs - max_dl_mcs(qam256))), std::nullopt};
  if (!qam256) {
    if (mcs < 10) return {Modulation::qpsk, mcs};
    return mcs < 17 ? Mcs{Modulation::qam16, mcs - 1} : Mcs{Modulation::qam64, mcs - 2};
  }
  if (mcs < 5) return {Modulation::qpsk, 2 * mcs};
  if (mcs < 20) return {mcs < 11 ? Modulation::qam16 : Modulation::qam64, mcs + 5};
  return {Modulation::qam256, mcs == 20 ? 25 : mcs + 6};
}

int tbs_prbs(const Cell& cell, int prbs, bool dwpts) {
  if (!dwpts) return prbs;
  const bool within_a_slot = dwpts_symbols(cell) <= cell.symbols_per_slot();
  return std::max(1, prbs * 3 / (within_a_slot ? 8 : 4));
}

BlockFormat dl_block(const Cell& cell, int mcs, bool qam256, int prbs, bool dwpts) {
  const Mcs entry = dl_mcs(mcs, qam256);
  return {entry.tbs_index ? transport_block_bits(*entry.tbs_index, tbs_prbs(cell, prbs, dwpts)) : 0,
          entry.modulation};
}

BlockFormat ul_block(int mcs, bool qam64, int prbs) {
  if (mcs <= 10) return {transport_block_bits(mcs, prbs), Modulation::qpsk};
  if (mcs <= 20) return {transport_block_bits(mcs - 1, prbs), Modulation::qam16};
  return {transport_block_bits(mcs - 2, prbs), qam64 ? Modulation::qam64 : Modulation::qam16};
}

}  // namespace ebb::lte
