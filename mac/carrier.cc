#include "mac/carrier.h"

#include "lte/mcs.h"
#include "mac/mac.h"

namespace ebb::mac {

Carrier::Carrier(int index, const lte::Cell& cell, const Settings& settings)
    : index(index),
      cell(cell),
      patterns(cell, index < std::ssize(settings.patterns) ? settings.patterns[index] : std::vector<int>(),
               index == 0),
      ledger(cell, index == 0 ? ue_slots(settings) : 0),
      control(cell),
      harq_bytes_(DlHarq::storage_bytes(lte::transport_block_bits(lte::kMaxTbsIndex, cell.prbs) / 8)),
      harq_storage_(std::make_unique_for_overwrite<uint8_t[]>(harq_bytes_ * ue_slots(settings))),
      links_(ue_slots(settings)) {
  for (int set = 0; cell.epdcch && set < cell.epdcch->sets.size(); ++set)
    epdcch_rbgs[set] = rbgs_of(cell, cell.epdcch->sets[set]);
}

Link& Carrier::make_link(int slot) {
  return links_[slot] = {.carrier = this,
                         .control = this,
                         .dl_harq = DlHarq({harq_storage_.get() + slot * harq_bytes_, harq_bytes_})};
}

void Carrier::begin(lte::Tti tti, lte::DownlinkRequest& into, bool on_air) {
  now = tti;
  pattern = patterns.at(tti);
  sends = on_air && pattern.has_downlink(tti);
  free_rbgs = all_rbgs(cell.prbs);
  control.begin(tti, pattern);

  request = &into;
  into.tti = tti;
  into.pattern = pattern;
  into.pdcch.clear();
  into.phich.clear();
  into.pdsch.clear();
  into.blocks.clear();
}

}  // namespace ebb::mac
