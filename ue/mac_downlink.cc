// What the UE's MAC entity reads: responses, DCIs, PHICHs and blocks.

#include <algorithm>

#include "lte/mcs.h"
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

// Whether these CCEs can be a candidate of the common search space (TS 36.213 Table 9.1.1-1).
constexpr bool is_common(lte::CceRange cces) { return cces.level >= 4 && cces.first + cces.level <= 16; }

bool echoes(std::span<const uint8_t> block, std::span<const uint8_t> request) {
  pdu::PduReader reader(pdu::Direction::downlink, block);
  while (const auto element = reader.next()) {
    if (element->lcid != pdu::lcid::kContentionResolution) continue;
    return std::equal(request.begin(), request.end(), element->payload.begin(), element->payload.end());
  }
  return false;
}

}  // namespace

void Mac::receive(lte::Tti tti) {
  const bool awake = is_awake(tti, tti);
  if (awake && lte::is_adaptive(cell_, profile())) read_pattern(tti);
  uplink_.read_phichs(tti, receiver_);
  read_response(tti);

  // A UE that resolves its contention here has no C-RNTI to look for yet.
  const bool has_c_rnti = c_rnti_ != 0;
  if (access_.is_contending(tti)) read_temporary_rnti(tti);
  if (!has_c_rnti) return;

  bool assigned = false;
  if (awake) {
    assigned = read_pdcch(tti, c_rnti_);
    const bool has_sps = profile().dl_sps || profile().ul_sps;
    if (has_sps) assigned = read_pdcch(tti, dedicated_->resources.sps_rnti) || assigned;
  } else if (receiver_.has_downlink()) {
    ++context_.stats.asleep_subframes;
  }
  if (!assigned && dl_sps_ && lte::is_sps_occasion(cell_, profile().dl_sps->interval_ms, dl_sps_->start, tti)) {
    take_assignment(tti, dl_sps_->dci, AssignmentKind::configured, nullptr);
  }
  if (dedicated_ && alignment_.is_aligned(tti)) dedicated_->csi.measure(tti, receiver_);
}

void Mac::read_pattern(lte::Tti tti) {
  if (lte::is_eimta_occasion(cell_, tti)) {
    if (const auto pattern = receiver_.find_pattern()) patterns_.indicate(tti, *pattern);
  }
  if (tti.subframe() == 0 && !patterns_.indicated(tti)) ++context_.stats.eimta_fallbacks;
}

void Mac::read_response(lte::Tti tti) {
  const std::optional<pdu::Rar> response = access_.read_response(tti, receiver_);
  if (!response) return;
  const bool contends = access_.is_underway();
  advance_from_response_ = !contends || !alignment_.is_aligned(tti);
  if (advance_from_response_) alignment_.set(tti, response->timing_advance);
  awaits_first_dci_ = !contends;
  if (c_rnti_ == 0) downlink_.flush();

  const std::optional<lte::RarGrant> grant = lte::unpack_rar_grant(cell_, response->grant);
  if (!grant) return;
  power_.reset(access_.ramp_db() + lte::rar_tpc_db(grant->tpc));
  const lte::Dci dci{.format = lte::DciFormat::f0,
                     .allocation = lte::allocate_range(cell_.prbs, grant->prbs),
                     .blocks = {lte::DciBlock{.mcs = grant->mcs}}};
  keep_grant({.tti = lte::msg3_tti(cell_.pattern(), tti, grant->delay),
              .kind = contends ? GrantKind::msg3 : GrantKind::response,
              .rnti = contends ? response->temporary_rnti : c_rnti_,
              .dci = dci},
             !contends && grant->csi_request);
}

// TS 36.213 Tables 7.1-7 and 8-6.
void Mac::read_temporary_rnti(lte::Tti tti) {
  const lte::Rnti rnti = *access_.temporary_rnti();
  const bool awaits_msg4 = c_rnti_ == 0;
  ReceivedDcis dcis = receiver_.find({rnti, 0, true, awaits_msg4, rnti});
  if (awaits_msg4 && dcis.empty())
    dcis = receiver_.find({rnti, 0, false, true, rnti, 0, false, lte::DciFormat::f1});
  for (const ReceivedDci& received : dcis) {
    if (!access_.is_contending(tti)) return;
    if (received.dci.format == lte::DciFormat::f0) {
      if (is_common(received.cces)) take_grant(tti, received.dci, GrantKind::msg3_retransmission, rnti);
    } else if (awaits_msg4) {
      take_msg4(tti, received);
    }
  }
}

// Nothing is acknowledged unless it resolves the contention (TS 36.321 §5.3.2.2).
void Mac::take_msg4(lte::Tti tti, const ReceivedDci& received) {
  const lte::Rnti rnti = *access_.temporary_rnti();
  const lte::Dci& dci = received.dci;
  const auto outcome =
      downlink_.receive(dci, AssignmentKind::dynamic, dci.harq, profile(), {rnti, tti}, receiver_);
  if (!outcome || outcome->fresh[0].empty()) return;
  const std::span<const uint8_t> block = outcome->fresh[0];
  const bool won = echoes(block, request_);
  end_contention(tti, won);
  if (!won) return;

  c_rnti_ = rnti;
  msg4_ = Msg4{dci, 8 * static_cast<int>(block.size())};
  downlink_.flush();
  acknowledge_msg4(tti, received);
  deliver(tti, dci.harq, 0, block);
}

// An eNB that missed the HARQ-ACK sends Msg4 again, and still expects the answer of a UE without a setup.
bool Mac::repeats_msg4(lte::Tti tti, const lte::Dci& dci) const {
  if (!msg4_ || dci.format != msg4_->dci.format || dci.harq != msg4_->dci.harq) return false;
  if (dci.blocks[0].ndi != msg4_->dci.blocks[0].ndi) return false;
  const auto assignment = lte::assignment_of(cell_, default_profile_, dci,
                                             {.rnti = c_rnti_, .tti = tti, .previous_bits = {msg4_->bits}});
  return assignment && assignment->pdsch.codewords[0].bits == msg4_->bits;
}

void Mac::acknowledge_msg4(lte::Tti tti, const ReceivedDci& received) {
  if (lte::AckItem* item = acknowledge(tti, default_profile_, received.dci, &received.cces, true)) {
    item->ack[0] = true;
  }
}

// TS 36.213 Tables 7.1-5, 7.1-6, 8-3 and 8-5.
bool Mac::read_pdcch(lte::Tti tti, lte::Rnti rnti) {
  bool assigned = false;
  for (const lte::DciFormat format :
       {lte::DciFormat::f1a, lte::dci_format_of_mode(profile().transmission_mode)}) {
    if (assigned && format != lte::DciFormat::f1a) break;
    for (const ReceivedDci& received :
         receiver_.find({rnti, 0, format == lte::DciFormat::f1a, true, c_rnti_, 0, false, format})) {
      if (assigned && received.dci.format != lte::DciFormat::f0) continue;
      assigned = (rnti == c_rnti_ ? take_dci(tti, received) : take_sps_dci(tti, received)) || assigned;
    }
  }
  return assigned;
}

bool Mac::take_dci(lte::Tti tti, const ReceivedDci& received) {
  const lte::Dci& dci = received.dci;
  if (dci.order) {
    ++context_.stats.pdcch_orders;
    if (dedicated_ && !access_.is_underway())
      start_access(AccessCause::order, tti + kOrderDelay, dci.order->preamble);
    return false;
  }
  if (access_.is_contending(tti) && access_.cause() == AccessCause::order) end_contention(tti, true);
  if (dci.format == lte::DciFormat::f0) {
    if (dedicated_) take_grant(tti, dci, GrantKind::dynamic, c_rnti_);
    return false;
  }
  if (repeats_msg4(tti, dci)) {
    ++context_.stats.dl_duplicates;
    acknowledge_msg4(tti, received);
    return true;
  }
  if (!take_assignment(tti, dci, AssignmentKind::dynamic, &received.cces)) return false;
  msg4_.reset();
  return true;
}

bool Mac::take_sps_dci(lte::Tti tti, const ReceivedDci& received) {
  lte::Dci dci = received.dci;
  const lte::SpsCommand command = lte::sps_command(cell_, dci);
  const bool uplink = dci.format == lte::DciFormat::f0;
  if (command == lte::SpsCommand::invalid || !(uplink ? profile().ul_sps : profile().dl_sps)) return false;

  if (command == lte::SpsCommand::release) {
    (uplink ? ul_sps_ : dl_sps_).reset();
    if (uplink) return false;
    if (lte::AckItem* item = acknowledge(tti, profile(), dci, &received.cces, true)) item->ack[0] = true;
    return true;
  }
  const bool activates = command == lte::SpsCommand::activation;
  if (uplink) {
    if (activates) dci.tpc = lte::kTpcHold;
    take_grant(tti, dci, activates ? GrantKind::configured : GrantKind::sps_retransmission,
               dedicated_->resources.sps_rnti);
    return false;
  }
  const AssignmentKind kind = activates ? AssignmentKind::configured : AssignmentKind::sps_retransmission;
  if (!take_assignment(tti, dci, kind, &received.cces)) return false;
  if (activates) dl_sps_ = Configured{dci, tti};
  return true;
}

bool Mac::take_assignment(lte::Tti tti, const lte::Dci& dci, AssignmentKind kind, const lte::CceRange* cces) {
  const bool configured = kind == AssignmentKind::configured;
  const int process = configured ? lte::sps_process(cell_, profile().dl_sps->interval_ms, tti) : dci.harq;
  const lte::Pattern reference = lte::dl_reference(cell_, profile());
  if (process >= lte::dl_processes(reference)) return false;

  lte::AssignmentContext assignment{c_rnti_, tti, patterns_.at(tti), kind != AssignmentKind::dynamic};
  if (assignment.sps) assignment.rnti = dedicated_->resources.sps_rnti;
  if (dedicated_) {
    assignment.reported_pmi = dedicated_->csi.last_aperiodic().pmi;
    assignment.reported_rank = dedicated_->csi.last_aperiodic().rank;
  }
  const auto outcome = downlink_.receive(dci, kind, process, profile(), assignment, receiver_);
  if (!outcome) return false;

  if (lte::AckItem* item = acknowledge(tti, profile(), dci, cces, !configured)) {
    item->codewords = outcome->codewords;
    item->ack = outcome->ack;
  }
  if (cces != nullptr && outcome->has_new_data) announce_new_data(tti);
  if (dedicated_ && dedicated_->drx) {
    dedicated_->drx->on_downlink(process, lte::ack_tti(reference, tti));
    if (outcome->all_decoded()) dedicated_->drx->on_decoded(process);
  }
  for (int codeword = 0; codeword < outcome->codewords; ++codeword) {
    if (!outcome->fresh[codeword].empty()) deliver(tti, process, codeword, outcome->fresh[codeword]);
  }
  return true;
}

void Mac::take_grant(lte::Tti tti, const lte::Dci& dci, GrantKind kind, lte::Rnti rnti) {
  bool first = true;
  for (const lte::Tti pusch_tti : lte::granted_ttis(cell_.pattern(), tti, dci.ul_index)) {
    // With UL index 11, the power command and the report belong to the first PUSCH (TS 36.213 §7.2.1).
    UplinkGrant grant{pusch_tti, kind, rnti, dci, first ? lte::tpc_db(dci.tpc) : 0};
    if (lte::has_ul_dai(cell_.pattern())) grant.dai = dci.dai + 1;
    if (uplink_.is_new(grant)) {
      announce_new_data(tti);
      if (kind == GrantKind::dynamic && access_.is_contending(tti)) end_contention(tti, true);
    }
    if (kind == GrantKind::configured && first) {
      ul_sps_ = Configured{dci, pusch_tti};
      empty_sps_blocks_ = 0;
    }
    keep_grant(grant, first && dci.csi_request && kind != GrantKind::msg3_retransmission);
    first = false;
  }
}

// The first grant for a subframe holds, but that of a response outranks it (TS 36.321 §5.4.1).
void Mac::keep_grant(UplinkGrant grant, bool csi_request) {
  if (grant.kind == GrantKind::msg3 || grant.kind == GrantKind::response) {
    grants_.erase_if([&grant](const UplinkGrant& other) { return other.tti == grant.tti; });
  }
  if (csi_request && lte::subband_count(cell_.prbs) > 0) grant.report = receiver_.measure_csi(0);
  if (!grants_.full()) grants_.push_back(grant);
}

void Mac::announce_new_data(lte::Tti tti) {
  awaits_first_dci_ = false;
  if (dedicated_ && dedicated_->drx) dedicated_->drx->on_new_transmission(tti);
}

lte::AckItem* Mac::acknowledge(lte::Tti tti, const lte::UeProfile& profile, const lte::Dci& dci,
                               const lte::CceRange* cces, bool tpc_is_power) {
  const lte::Pattern reference = lte::dl_reference(cell_, profile);
  Feedback& feedback = feedback_.at(lte::ack_tti(reference, tti));
  if (feedback.window.full() || (!feedback.window.empty() && feedback.window.back().tti == tti)) return nullptr;
  if (feedback.window.empty()) feedback.for_msg4 = &profile == &default_profile_;

  lte::AckItem& item = feedback.window.push_back({.tti = tti});
  if (cces == nullptr) {
    item.resource = dedicated_->resources.sps_ack[dci.tpc];
    return &item;
  }
  item.first_cce = cces->first;
  if (cell_.is_tdd() && reference != lte::Pattern(0)) item.dai = dci.dai + 1;
  feedback.count_assignment(item.dai);
  if (lte::tpc_picks_format3(cell_, profile, feedback.assignments)) {
    item.resource = dedicated_->resources.format3[dci.tpc];
  } else if (tpc_is_power) {
    feedback.tpc_db += lte::tpc_db(dci.tpc);
  }
  return &item;
}

void Mac::deliver(lte::Tti tti, int process, int codeword, std::span<const uint8_t> block) {
  Stats& stats = context_.stats;
  ++stats.dl_blocks;
  stats.dl_bits += 8 * static_cast<int64_t>(block.size());
  if (context_.observer != nullptr) context_.observer->delivered({tti, c_rnti_, process, codeword, block});

  pdu::PduReader reader(pdu::Direction::downlink, block);
  if (!reader.valid()) ++stats.bad_pdus;
  while (const auto element = reader.next()) {
    if (element->lcid == pdu::lcid::kCcch) {
      take_ccch(tti, element->payload);
    } else if (element->is_sdu()) {
      context_.flows.deliver(element->lcid, element->payload, tti);
    } else if (element->lcid == pdu::lcid::kTimingAdvance) {
      alignment_.adjust(tti, pdu::read_timing_advance(*element));
    } else if (element->lcid == pdu::lcid::kDrxCommand || element->lcid == pdu::lcid::kLongDrxCommand) {
      if (dedicated_ && dedicated_->drx) dedicated_->drx->on_command(tti);
    }
  }
}

}  // namespace ebb::ue
