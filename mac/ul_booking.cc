#include "mac/ul_booking.h"

#include "lte/srs.h"

namespace ebb::mac {
bool sounds(const lte::Cell& cell, const Ue& ue, lte::Tti tti) {
  const auto& srs = ue.config.resources.srs;
  return srs && ue.is_connected() && !lte::srs_symbols(cell, ue.rnti, *srs, tti).empty();
}

UlProcess& load_block(const lte::Cell& cell, Ue& ue, GrantKind kind, lte::Tti tti, int bytes) {
  const int occasions =
      ue.is_connected() ? ue.config.resources.max_ul_transmissions : cell.rach.max_msg3_transmissions;
  UlProcess& process = ue.ul_harq.load(lte::ul_process(cell.pattern(), tti), kind, occasions, tti);
  process.backlog_mark = ue.ul_backlog.on_grant(bytes);
  ue.ul_guarantee.pay(tti, bytes);
  serve(ue.ul_service, 8 * bytes);
  return process;
}

void drop_ul_block(Ue& ue, int id) {
  const UlProcess& process = ue.ul_harq[id];
  if (process.heard == 0) ue.ul_backlog.refund(process.backlog_mark, process.last.block.bytes());
  ue.ul_harq.finish(id, false);
  if (ue.state == UeState::responded) ue.release = ReleaseCause::setup_failed;
}

void book_pusch(Carrier& carrier, Ue& ue, lte::Tti tti, const lte::Pusch& pusch,
                const std::optional<GrantDci>& dci) {
  const int id = lte::ul_process(carrier.cell.pattern(), tti);
  BookedPusch booked{.reception = {.pusch = pusch, .soft_buffer = ue.slot * lte::kMaxUlProcesses + id}};
  lte::PuschReception::Note& note = booked.reception.note;
  note.rnti = ue.rnti;
  note.harq = id;
  if (dci) {
    note.grant_tti = dci->tti;
    note.ul_index = dci->ul_index;
    note.ul_dai = dci->ul_dai;
    booked.csi_request = dci->csi_request;
  }
  if (booked.has_block()) {
    booked.reception.new_data = ue.ul_harq[id].heard == 0;
    note.retx = ue.ul_harq[id].transmissions;
    ue.ul_harq.on_granted(id, pusch, tti);
  }
  carrier.ledger[tti].book(booked);
}

}  // namespace ebb::mac
