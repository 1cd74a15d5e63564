#include "mac/common_pdsch.h"

#include "lte/grant.h"
#include "lte/mcs.h"
#include "lte/resource_elements.h"
#include "lte/special_subframe.h"

namespace ebb::mac {
namespace {

/// Decodes at about -3 dB, as the DCI on four CCEs does.
constexpr float kWantedRate = 0.2F;
constexpr float kHighestRate = 0.7F;
constexpr int kHighestSizeIndex = 26;

struct Size {
  int index = 0;
  int column = 0;
  int bits = 0;
};

std::optional<Size> smallest_size(int bytes) {
  std::optional<Size> best;
  for (const int column : {2, 3}) {
    int index = 0;
    while (index < kHighestSizeIndex && lte::broadcast_block_bits(index, column) < 8 * bytes) ++index;
    const int bits = lte::broadcast_block_bits(index, column);
    if (bits >= 8 * bytes && (!best || bits < best->bits)) best = {index, column, bits};
  }
  return best;
}

}  // namespace

std::optional<CommonPdsch> CommonPdsch::wish(Carrier& carrier, lte::Rnti rnti, int bytes, int rv) {
  const lte::Cell& cell = carrier.cell;
  const std::optional<Size> size = smallest_size(bytes);
  if (!size || !lte::carries_pdsch(cell, cell.pattern(), carrier.now)) return std::nullopt;

  CommonPdsch pdsch;
  const int cfi = lte::allowed_cfis(cell, carrier.now).max;
  pdsch.rbgs_ = carrier.find_beside_epdcch([&](Rbgs free) {
    Rbgs widest = 0;
    float rate = 1;
    for (int count = 1; rate > kWantedRate && lowest_run(free, count) != 0; ++count) {
      widest = lowest_run(free, count);
      const int elements = lte::pdsch_elements(cell, carrier.now, cfi, cell.pattern().is_special(carrier.now),
                                               prbs_of(cell.prbs, widest));
      rate = lte::code_rate({size->bits}, elements);
    }
    return rate <= kHighestRate ? widest : 0;
  });
  if (pdsch.rbgs_ == 0) return std::nullopt;

  carrier.free_rbgs &= ~pdsch.rbgs_;
  pdsch.rnti_ = rnti;
  pdsch.dci_.allocation = lte::allocate_range(cell.prbs, range_of(cell.prbs, pdsch.rbgs_));
  pdsch.dci_.blocks[0] = {.mcs = size->index, .rv = rv};
  pdsch.dci_.tpc = size->column - 2;
  pdsch.ticket_ = carrier.control.add({.rank = rank::kBroadcast});
  return pdsch;
}

std::span<uint8_t> CommonPdsch::send(Carrier& carrier) const {
  const auto placement = carrier.control.placement(ticket_);
  const auto assignment = lte::assignment_of(carrier.cell, {}, dci_, {rnti_, carrier.now, carrier.pattern});
  if (!placement || !assignment) {
    carrier.free_rbgs |= rbgs_;
    return {};
  }
  carrier.request->pdcch.push_back(
      {rnti_, dci_.format, placement->cces, lte::pack_dci(carrier.cell, rnti_, dci_)});
  const lte::BlockRef data = carrier.request->blocks.allocate(assignment->pdsch.codewords[0].bytes());
  carrier.request->pdsch.push_back({assignment->pdsch, {data}});
  const std::span<uint8_t> block = carrier.request->blocks[data];
  std::fill(block.begin(), block.end(), 0);
  return block;
}

}  // namespace ebb::mac
