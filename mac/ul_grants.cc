#include "mac/ul_grants.h"

#include <cassert>

namespace ebb::mac {
namespace {

constexpr int kBothSubframes = lte::kUlIndexMsb | lte::kUlIndexLsb;

/// The count for the UL DAI (TS 36.213 §7.3.2). An adaptive UE's window can end after its grant, so the count
/// is raised in advance by every subframe that is still to come.
int assignments_to_acknowledge(Carrier& carrier, const Ue& ue, lte::Tti now, lte::Tti tti) {
  const Expectation* expectation = carrier.ledger[tti].find(ue.rnti);
  const int sent = expectation != nullptr ? expectation->window.size() : 0;
  // A DAI of 4 costs no bits if nothing follows, and still has room for all that may.
  if (sent == 0 && ue.dl_bytes == 0) return 0;
  int to_come = 0;
  for (const int k : lte::association_set(lte::dl_reference(carrier.cell, ue.profile()), tti)) {
    to_come += tti - k > now && carrier.patterns.at(tti - k).has_downlink(tti - k) ? 1 : 0;
  }
  return sent + to_come;
}

}  // namespace

UlTargets ul_targets(const Carrier& carrier, lte::Tti now, bool on_air) {
  constexpr int kLongestPhichDelay = 7;
  constexpr int kShortestPhichDelay = 4;
  const lte::Pattern sib1 = carrier.cell.pattern();
  UlTargets targets;
  for (lte::Tti previous = now - kLongestPhichDelay; previous <= now - kShortestPhichDelay; ++previous) {
    if (!sib1.has_uplink(previous) || lte::phich_tti(sib1, previous) != now) continue;
    const lte::Tti tti = lte::next_pusch_tti(sib1, previous);
    targets.push_back({tti, previous, lte::ul_process(sib1, tti), on_air && carrier.patterns.has_uplink(tti)});
  }
  return targets;
}

std::optional<int> UlGrants::free_dmrs_field(lte::Tti tti, int first_prb) const {
  const UplinkSubframe& uplink = carrier_.ledger[tti];
  for (int field = 0; field < 8 && uplink.takes_pusch(); ++field) {
    if (uplink.is_phich_free(first_prb, field)) return field;
  }
  return std::nullopt;
}

void UlGrants::send(Subframe& subframe, Ue& ue, lte::Rnti rnti, lte::Tti tti, lte::Dci dci,
                    lte::CceRange cces) {
  const lte::Cell& cell = carrier_.cell;
  const lte::Pattern sib1 = cell.pattern();
  const lte::Tti now = subframe.tti;
  GrantDci grant{.tti = now, .csi_request = dci.csi_request != 0};
  if (lte::has_ul_index(sib1)) {
    dci.ul_index =
        lte::granted_ttis(sib1, now, lte::kUlIndexMsb)[0] == tti ? lte::kUlIndexMsb : lte::kUlIndexLsb;
    grant.ul_index = dci.ul_index;
  } else if (lte::has_ul_dai(sib1)) {
    grant.ul_dai = lte::dai_of(assignments_to_acknowledge(carrier_, ue, now, tti));
    dci.dai = *grant.ul_dai - 1;
  }

  if (dci.ul_index == lte::kUlIndexLsb && rnti == ue.rnti && merge(subframe, rnti, dci)) {
    grant.ul_index = kBothSubframes;
  } else {
    if (dci.ul_index == lte::kUlIndexMsb) {
      sent_.push_back({rnti, dci, tti, subframe.request.pdcch.size(), carrier_.ledger[tti].pusch.size()});
    }
    subframe.add_dci(cell, rnti, dci, cces);
  }

  const UlProcess& process = ue.ul_harq[lte::ul_process(sib1, tti)];
  const bool is_repeat = process.state == UlProcess::State::failed;
  const auto pusch = lte::pusch_of(cell, dci,
                                   {rnti, tti, ue.profile().ul_qam64, sounds(cell, ue, tti),
                                    is_repeat && process.is_known() ? &process.last : nullptr});
  assert(pusch);
  book_pusch(carrier_, ue, tti, *pusch, grant);
  if (ue.drx && !is_repeat && pusch->block.bits > 0) ue.drx->on_new_transmission(now);
}

bool UlGrants::merge(Subframe& subframe, lte::Rnti rnti, lte::Dci dci) {
  dci.ul_index = lte::kUlIndexMsb;
  for (const Sent& sent : sent_) {
    if (sent.rnti != rnti || sent.dci != dci || dci.csi_request || dci.tpc != lte::kTpcHold) continue;
    dci.ul_index = kBothSubframes;
    subframe.request.pdcch[sent.pdcch].payload = lte::pack_dci(carrier_.cell, rnti, dci);
    carrier_.ledger[sent.tti].pusch[sent.pusch].reception.note.ul_index = kBothSubframes;
    return true;
  }
  return false;
}

}  // namespace ebb::mac
