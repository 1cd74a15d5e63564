#include "mac/ul_booking.h"

#include "lte/srs.h"

namespace ebb::mac {

bool sounds(const Ue& ue, const Link& link, lte::Tti tti) {
  const auto& srs = ue.config.resources.srs;
  return srs && link.place == 0 && ue.is_connected() &&
         !lte::srs_symbols(link.carrier->cell, ue.rnti, *srs, tti).empty();
}

bool is_phich_free(const Ue& ue, const Link& link, lte::Tti tti, int first_prb, int dmrs_field) {
  return link.control->phichs.is_free(lte::phich_place(ue.connection, link.place, tti, first_prb, dmrs_field));
}

UlProcess& load_block(Ue& ue, Link& link, GrantKind kind, lte::Tti tti, int bytes) {
  const int occasions = ue.is_connected() ? ue.config.resources.max_ul_transmissions
                                          : link.carrier->cell.rach.max_msg3_transmissions;
  UlProcess& process = link.ul_harq.load(ue.ul_process(link, tti), kind, occasions, tti);
  process.backlog_mark = ue.ul_backlog.on_grant(bytes, tti);
  ue.ul_guarantee.pay(tti, bytes);
  serve(ue.ul_service, 8 * bytes);
  return process;
}

void drop_ul_block(Ue& ue, Link& link, int id) {
  const UlProcess& process = link.ul_harq[id];
  if (process.heard == 0) ue.ul_backlog.refund(process.backlog_mark, process.last.block.bytes());
  link.ul_harq.finish(id, false);
  if (ue.state == UeState::responded) ue.release = ReleaseCause::setup_failed;
}

void book_pusch(Ue& ue, Link& link, lte::Tti tti, const lte::Pusch& pusch, const lte::GrantMeaning* grant) {
  const int id = ue.ul_process(link, tti);
  BookedPusch booked{.reception = {.pusch = pusch, .soft_buffer = ue.slot * lte::kMaxUlProcesses + id}};
  lte::PuschReception::Note& note = booked.reception.note;
  note = {.rnti = ue.rnti, .harq = id, .control_carrier = link.control->index};
  if (grant != nullptr) {
    note.grant_tti = link.control->now;
    note.ul_index = grant->ul_index;
    note.ul_dai = grant->ul_dai;
    booked.csi_stream = grant->csi_stream;
  }
  if (booked.has_block()) {
    booked.reception.new_data = link.ul_harq[id].heard == 0;
    note.retx = link.ul_harq[id].transmissions;
    link.ul_harq.on_granted(id, pusch, tti);
    booked.phich = lte::phich_place(ue.connection, link.place, tti, pusch.prbs.start, pusch.dmrs_field);
    link.control->phichs.take(booked.phich);
  }
  UplinkSubframe& uplink = link.carrier->ledger[tti];
  ue.primary().carrier->ledger[tti].expect(ue.rnti).pusch[link.carrier->index] =
      static_cast<int8_t>(uplink.pusch.size());
  uplink.book(booked);
}

}  // namespace ebb::mac
