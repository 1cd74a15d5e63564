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

std::optional<CommonPdsch> CommonPdsch::wish(Carrier& carrier, Subframe& subframe, lte::Rnti rnti, int bytes,
                                             int rv) {
  const lte::Cell& cell = carrier.cell;
  const std::optional<Size> size = smallest_size(bytes);
  if (!size || !lte::carries_pdsch(cell, cell.pattern(), subframe.tti)) return std::nullopt;

  CommonPdsch pdsch;
  float rate = 1;
  const int cfi = lte::allowed_cfis(cell, subframe.tti).max;
  for (int count = 1; rate > kWantedRate; ++count) {
    const Rbgs run = lowest_run(subframe.free_rbgs, count);
    if (run == 0) break;
    pdsch.rbgs_ = run;
    const int elements = lte::pdsch_elements(cell, subframe.tti, cfi, cell.pattern().is_special(subframe.tti),
                                             prbs_of(cell.prbs, run));
    rate = lte::code_rate({size->bits}, elements);
  }
  if (rate > kHighestRate) return std::nullopt;

  subframe.free_rbgs &= ~pdsch.rbgs_;
  pdsch.rnti_ = rnti;
  pdsch.dci_.allocation = lte::allocate_range(cell.prbs, range_of(cell.prbs, pdsch.rbgs_));
  pdsch.dci_.blocks[0] = {.mcs = size->index, .rv = rv};
  pdsch.dci_.tpc = size->column - 2;
  pdsch.ticket_ = carrier.control.add({.rank = rank::kBroadcast});
  return pdsch;
}

std::span<uint8_t> CommonPdsch::send(Carrier& carrier, Subframe& subframe) const {
  const auto cces = carrier.control.cces(ticket_);
  const auto assignment = lte::assignment_of(carrier.cell, {}, dci_, {rnti_, subframe.tti, subframe.pattern});
  if (!cces || !assignment) {
    subframe.free_rbgs |= rbgs_;
    return {};
  }
  subframe.add_dci(carrier.cell, rnti_, dci_, *cces);
  const lte::BlockRef data = subframe.request.blocks.allocate(assignment->pdsch.codewords[0].bytes());
  subframe.request.pdsch.push_back({assignment->pdsch, {data}});
  const std::span<uint8_t> block = subframe.request.blocks[data];
  std::fill(block.begin(), block.end(), 0);
  return block;
}

}  // namespace ebb::mac
