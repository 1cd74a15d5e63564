#include "mac/ul_grants.h"

#include <cassert>

namespace ebb::mac {

std::optional<int> UlGrants::free_dmrs_field(const Ue& ue, const Link& link, lte::Tti tti,
                                             int first_prb) const {
  std::optional<int> clashing;
  // The field of the UE's grant for the other subframe comes first, so that the two can become one.
  const auto is_its = [&](const Sent& sent) { return sent.grant.rnti == ue.rnti; };
  const Sent* other = std::find_if(sent_.begin(), sent_.end(), is_its);
  const int first = other != sent_.end() ? other->grant.dci.dmrs_field : 0;
  for (int i = 0; i < 8 && link.carrier->ledger[tti].takes_pusch(); ++i) {
    const int field = (first + i) % 8;
    if (!lte::allows_dmrs_field(ue.connection, link.place, link.control->now, tti, field)) continue;
    const lte::PhichPlace place = lte::phich_place(ue.connection, link.place, tti, first_prb, field);
    if (link.control->phichs.is_free(place)) return field;
    // An indicator on the PCFICH can be done without.
    if (place.kind == lte::PhichPlace::Kind::overlay) clashing = field;
  }
  return clashing;
}

int UlGrants::uplink_dai(const Ue& ue, lte::Tti tti) {
  static const lte::AckWindow kNothing;
  const lte::Tti now = context_.primary.now;
  const Expectation* expectation = context_.primary.ledger[tti].find(ue.rnti);
  const lte::AckWindow& sent = expectation != nullptr ? expectation->window : kNothing;
  // A DAI of 4 costs no bits if nothing follows, and still has room for all that may.
  if (sent.empty() && ue.dl_bytes == 0) return 4;

  to_come_.clear();
  ue.for_each_link([&](const Link& link) {
    for (const int k : lte::association_set(ue.connection.cells[link.place].dl_reference, tti)) {
      const lte::Tti dl_tti = tti - k;
      if (dl_tti <= now || !link.carrier->patterns.at(dl_tti).has_downlink(dl_tti) || to_come_.full()) continue;
      to_come_.push_back({.tti = dl_tti, .cell = link.place});
    }
  });
  return lte::uplink_dai(ue.connection, sent, to_come_, now, tti);
}

void UlGrants::send(Ue& ue, Link& link, UlGrant grant) {
  const lte::Tti now = link.control->now;
  const bool own_space = grant.placement.space != lte::SearchSpace::common;
  lte::Dci& dci = grant.dci;
  UlLink& ul = ue.ul_link(link, grant.tti);
  const float step_db = grant.controls_power ? ul.wanted_step_db(context_.settings.pusch_snr_db) : 0;
  // An activation is known by its TPC and cyclic shift fields being zero (TS 36.213 Table 9.2-1).
  const bool is_activation = grant.rnti != ue.rnti && !dci.blocks[0].ndi;
  lte::write_grant(ue.connection, link.place, now, own_space,
                   {grant.tti, uplink_dai(ue, grant.tti), step_db, grant.csi_stream}, dci);
  if (is_activation) dci.tpc = 0;
  lte::GrantMeaning meaning = *lte::read_grant(ue.connection, link.place, now, own_space, dci);
  if (!is_activation) ul.on_power_step(meaning.tpc_db, grant.tti);
  if (meaning.csi_stream) {
    const lte::CsiStream& stream = ue.connection.streams[*meaning.csi_stream];
    ue.link_at(stream.cell).dl[stream.set].on_report_requested(grant.tti);
  }

  const bool is_plain = grant.rnti == ue.rnti && meaning.tpc_db == 0 && !meaning.csi_stream;
  if (is_plain && meaning.ul_index == lte::kUlIndexLsb && merge(ue, link, grant)) {
    meaning.ul_index = lte::kUlIndexBoth;
  } else {
    lte::Pdcch& pdcch = context_.send_dci(ue, link, grant.rnti, dci, grant.placement);
    if (is_plain && meaning.ul_index == lte::kUlIndexMsb)
      sent_.push_back({grant, &pdcch, link.carrier->ledger[grant.tti].pusch.size()});
  }

  const UlProcess& process = link.ul_harq[ue.ul_process(link, grant.tti)];
  const bool is_repeat = process.state == UlProcess::State::failed;
  const auto pusch = lte::pusch_of(
      link.carrier->cell, dci,
      {grant.rnti, grant.tti, ue.profile().ul_qam64, sounds(ue, link, grant.tti),
       is_repeat && process.is_known() ? &process.last : nullptr, meaning.csi_stream.has_value()});
  assert(pusch);
  book_pusch(ue, link, grant.tti, *pusch, &meaning);
  if (ue.drx && !is_repeat && pusch->block.bits > 0) ue.drx->on_new_transmission(now);
}

bool UlGrants::merge(const Ue& ue, const Link& link, const UlGrant& grant) {
  lte::Dci dci = grant.dci;
  dci.ul_index = lte::kUlIndexMsb;
  for (const Sent& sent : sent_) {
    if (sent.grant.rnti != grant.rnti || sent.grant.dci != dci) continue;
    dci.ul_index = lte::kUlIndexBoth;
    sent.pdcch->payload = Context::pack_dci(ue, link, grant.rnti, dci, sent.grant.placement.space);
    link.carrier->ledger[sent.grant.tti].pusch[sent.pusch].reception.note.ul_index = lte::kUlIndexBoth;
    return true;
  }
  return false;
}

}  // namespace ebb::mac
