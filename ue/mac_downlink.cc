// What the MAC entity reads: DCIs, PHICHs and blocks.

#include <algorithm>

#include "lte/power_control.h"
#include "lte/sps.h"
#include "mac/pdu/control.h"
#include "ue/mac.h"

namespace ebb::ue {
namespace {

namespace pdu = mac::pdu;
using GrantKind = UplinkGrant::Kind;
using AssignmentKind = DownlinkHarq::Kind;

// TS 36.213 §6.1.1.
constexpr int kOrderDelay = 6;

}  // namespace

void Mac::receive(lte::Tti tti) {
  const bool awake = is_awake(tti, tti);
  if (awake) read_patterns(tti);
  for (int cell = 0; cell < cell_count(); ++cell) {
    cells_[cell]->uplink.read_phichs(tti, cells_[connection_.cells[cell].scheduled_by]->receiver);
  }
  read_response(tti);

  // A UE that resolves its contention here has no C-RNTI to look for yet.
  const bool has_c_rnti = c_rnti_ != 0;
  if (access_.is_contending(tti)) read_temporary_rnti(tti);
  if (!has_c_rnti) return;

  bool assigned = awake && (find_repeated_msg4(tti) || read_dcis(0, tti, c_rnti_));
  if (awake && (profile().dl_sps || profile().ul_sps))
    assigned = read_dcis(0, tti, resources().sps_rnti) || assigned;
  if (!assigned && dl_sps_ && lte::is_sps_occasion(cell_, profile().dl_sps->interval_ms, dl_sps_->start, tti)) {
    take_assignment(0, tti, dl_sps_->dci, std::nullopt, AssignmentKind::configured);
  }
  if (!awake && primary().receiver.has_downlink()) ++context_.stats.asleep_subframes;

  for (int cell = 0; cell < cell_count(); ++cell) {
    if (awake && cell > 0 && activation_.is_active(cell, tti)) read_dcis(cell, tti, c_rnti_);
    if (is_set_up() && alignment_.is_aligned(tti)) {
      csi_.measure(cell, tti, awake, cells_[cell]->patterns, cells_[cell]->receiver);
    }
  }
}

// One DCI on the primary cell has an indicator for each of the eNB's adaptive carriers.
void Mac::read_patterns(lte::Tti tti) {
  std::optional<lte::Bits> indicators;
  bool looked = false;
  for (int cell = 0; cell < cell_count(); ++cell) {
    const lte::ServingCell& serving = connection_.cells[cell];
    if (!serving.adaptive) continue;
    PatternTracker& patterns = cells_[cell]->patterns;
    if (!looked && lte::is_eimta_occasion(*serving.cell, tti))
      indicators = primary().receiver.find_indicators();
    if (indicators) {
      const auto before = context_.cells.first(serving.carrier);
      const auto index = std::count_if(before.begin(), before.end(),
                                       [](const lte::Cell& one) { return one.eimta.has_value(); });
      if (const auto pattern = lte::unpack_eimta_dci(*indicators, static_cast<int>(index)))
        patterns.indicate(tti, *pattern);
    }
    if (!looked && tti.subframe() == 0 && !patterns.indicated(tti)) ++context_.stats.eimta_fallbacks;
    looked = true;
  }
}

bool Mac::read_dcis(int cell, lte::Tti tti, lte::Rnti rnti) {
  bool assigned = false;
  Receiver& receiver = cells_[connection_.cells[cell].scheduled_by]->receiver;
  for (const ReceivedDci& received : find_dcis(connection_, cell, rnti, c_rnti_, receiver)) {
    if (assigned && received.dci.format != lte::DciFormat::f0) continue;
    assigned = (rnti == c_rnti_ ? take_dci(cell, tti, received) : take_sps_dci(tti, received)) || assigned;
  }
  return assigned;
}

bool Mac::take_dci(int cell, lte::Tti tti, const ReceivedDci& received) {
  const lte::Dci& dci = received.dci;
  if (dci.order) {
    ++context_.stats.pdcch_orders;
    if (cell == 0 && is_set_up() && !access_.is_underway()) {
      start_access(AccessCause::order, tti + kOrderDelay, dci.order->preamble);
    }
    return false;
  }
  if (cell == 0 && access_.is_contending(tti) && access_.cause() == AccessCause::order)
    end_contention(tti, true);
  if (dci.format == lte::DciFormat::f0) {
    msg4_.reset();
    if (is_set_up()) take_grant(cell, tti, received, GrantKind::dynamic, c_rnti_);
    return false;
  }
  if (cell == 0 && take_repeated_msg4(tti, received)) return true;
  msg4_.reset();
  return take_assignment(cell, tti, dci, received.cces, AssignmentKind::dynamic);
}

bool Mac::take_sps_dci(lte::Tti tti, const ReceivedDci& received) {
  const lte::Dci& dci = received.dci;
  const lte::SpsCommand command = lte::sps_command(cell_, dci);
  const bool uplink = dci.format == lte::DciFormat::f0;
  if (command == lte::SpsCommand::invalid || !(uplink ? profile().ul_sps : profile().dl_sps)) return false;

  if (command == lte::SpsCommand::release) {
    (uplink ? ul_sps_ : dl_sps_).reset();
    if (uplink) return false;
    if (lte::AckItem* item = acknowledge(connection_, 0, tti, dci, received.cces, true)) item->ack[0] = true;
    return true;
  }
  const bool activates = command == lte::SpsCommand::activation;
  if (uplink) {
    take_grant(0, tti, received, activates ? GrantKind::configured : GrantKind::sps_retransmission,
               resources().sps_rnti);
    return false;
  }
  const AssignmentKind kind = activates ? AssignmentKind::configured : AssignmentKind::sps_retransmission;
  if (!take_assignment(0, tti, dci, received.cces, kind)) return false;
  if (activates) dl_sps_ = Configured{dci, tti};
  return true;
}

bool Mac::take_assignment(int cell, lte::Tti tti, const lte::Dci& dci, std::optional<lte::CceRange> cces,
                          AssignmentKind kind) {
  const bool configured = kind == AssignmentKind::configured;
  const int process = configured ? lte::sps_process(cell_, profile().dl_sps->interval_ms, tti) : dci.harq;
  const lte::Pattern reference = connection_.cells[cell].dl_reference;
  if (process >= lte::dl_processes(reference) || !reference.has_downlink(tti)) return false;

  const bool sps = kind != AssignmentKind::dynamic;
  const lte::CsiReport& reported = csi_.last_aperiodic(cell);
  const lte::AssignmentContext assignment{.rnti = sps ? resources().sps_rnti : c_rnti_,
                                          .tti = tti,
                                          .pattern = cells_[cell]->patterns.at(tti),
                                          .sps = sps,
                                          .reported_pmi = reported.pmi,
                                          .reported_rank = reported.rank};
  // An SPS occasion starts where the EPDCCH would (TS 36.213 §7.1.6.4).
  const bool by_epdcch = cces ? cces->set.has_value() : monitors_epdcch(connection_, primary().receiver);
  const DownlinkHarq::Arrival arrival{
      kind, process, by_epdcch,
      connection_.cells[cell].adaptive && cells_[cell]->patterns.may_have_turned(tti)};
  const auto outcome = cells_[cell]->downlink.receive(connection_, cell, dci, arrival, assignment);
  if (!outcome) return false;

  if (lte::AckItem* item = acknowledge(connection_, cell, tti, dci, cces, !configured)) {
    item->codewords = outcome->codewords;
    item->ack = outcome->ack;
  }
  if (cces && outcome->has_new_data) announce_new_data(tti);
  if (drx_) {
    drx_->on_downlink(cell * kDlProcesses + process, lte::ack_tti(reference, tti));
    if (outcome->all_decoded()) drx_->on_decoded(cell * kDlProcesses + process);
  }
  for (int codeword = 0; codeword < outcome->codewords; ++codeword) {
    const std::span<const uint8_t> block = outcome->fresh[codeword];
    if (!block.empty()) deliver(cell, {tti, c_rnti_, process, codeword, block});
  }
  return true;
}

void Mac::take_grant(int cell, lte::Tti tti, const ReceivedDci& received, GrantKind kind, lte::Rnti rnti) {
  const bool for_msg3 = kind == GrantKind::msg3_retransmission;
  auto meaning =
      lte::read_grant(for_msg3 ? initial_ : connection_, cell, tti, received.own_space, received.dci);
  if (!meaning || !connection_.cells[cell].has_uplink) return;
  if (for_msg3) meaning->csi_stream.reset();
  if (kind == GrantKind::configured) meaning->tpc_db = 0;

  for (const lte::Tti pusch_tti : meaning->ttis) {
    UplinkGrant grant{pusch_tti, kind, rnti, received.dci};
    if (meaning->ul_dai) grant.dai = lte::UplinkDai{*meaning->ul_dai, tti};
    if (pusch_tti == meaning->ttis[0]) {
      grant.tpc_db = meaning->tpc_db;
      grant.csi_stream = meaning->csi_stream;
      if (kind == GrantKind::configured) {
        ul_sps_ = Configured{received.dci, pusch_tti};
        empty_sps_blocks_ = 0;
      }
    }
    if (cells_[cell]->uplink.is_new(grant)) {
      announce_new_data(tti);
      if (cell == 0 && kind == GrantKind::dynamic && access_.is_contending(tti)) end_contention(tti, true);
    }
    keep_grant(cell, tti, grant);
  }
}

void Mac::keep_grant(int cell, lte::Tti tti, UplinkGrant grant) {
  if (grant.csi_stream) {
    const int measured = connection_.streams[*grant.csi_stream].cell;
    if (lte::subband_count(connection_.cells[measured].cell->prbs) == 0) {
      grant.csi_stream.reset();
    } else {
      csi_.request(*grant.csi_stream, tti, cells_[measured]->receiver);
    }
  }
  if (!cells_[cell]->grants.full()) cells_[cell]->grants.push_back(grant);
}

void Mac::announce_new_data(lte::Tti tti) {
  awaits_first_dci_ = false;
  if (drx_) drx_->on_new_transmission(tti);
}

lte::AckItem* Mac::acknowledge(const lte::Connection& connection, int cell, lte::Tti tti, const lte::Dci& dci,
                               std::optional<lte::CceRange> cces, bool tpc_is_power) {
  Feedback& feedback = feedback_.at(lte::ack_tti(connection.cells[cell].dl_reference, tti));
  lte::AckWindow& window = feedback.window;
  if (window.full() || (!window.empty() && window.back().tti == tti && window.back().cell == cell))
    return nullptr;
  if (window.empty()) feedback.for_msg4 = &connection == &initial_;

  lte::AckSource source{.cell = cell,
                        .tti = tti,
                        .cces = cces,
                        .tpc = dci.tpc,
                        .aro = dci.aro,
                        .c_rnti = c_rnti_,
                        .special = primary().receiver.is_special()};
  if (cces) {
    source.count = lte::dai_count(connection, window, cell, tti, dci.dai);
    if (tpc_is_power && !lte::tpc_picks_resource(connection, cell, tti, source.count, cces->set.has_value())) {
      feedback.tpc_db += lte::tpc_db(dci.tpc);
    }
  }
  return &window.push_back(lte::ack_item(connection, source));
}

void Mac::deliver(int cell, DeliveredBlock block) {
  Stats& stats = context_.stats;
  ++stats.dl_blocks;
  stats.dl_bits += 8 * static_cast<int64_t>(block.bytes.size());
  block.carrier = carriers_[cell]->index;
  if (context_.observer != nullptr) context_.observer->delivered(block);

  const lte::Tti tti = block.tti;
  pdu::PduReader reader(pdu::Direction::downlink, block.bytes);
  if (!reader.valid()) ++stats.bad_pdus;
  while (const auto element = reader.next()) {
    if (element->lcid == pdu::lcid::kCcch) {
      take_ccch(tti, element->payload);
    } else if (element->is_sdu()) {
      context_.upper.deliver(element->lcid, element->payload, tti);
    } else if (element->lcid == pdu::lcid::kTimingAdvance) {
      alignment_.adjust(tti, pdu::read_timing_advance(*element));
    } else if (element->lcid == pdu::lcid::kActivation) {
      activation_.command(tti, pdu::read_activation(*element));
    } else if (drx_ &&
               (element->lcid == pdu::lcid::kDrxCommand || element->lcid == pdu::lcid::kLongDrxCommand)) {
      drx_->on_command(tti);
    }
  }
}

}  // namespace ebb::ue
