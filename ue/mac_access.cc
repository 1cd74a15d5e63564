// The MAC entity's side of random access: the response, Msg3 and contention resolution (TS 36.321 §5.1).

#include <algorithm>

#include "lte/power_control.h"
#include "ue/mac.h"

namespace ebb::ue {
namespace {

namespace pdu = mac::pdu;
using GrantKind = UplinkGrant::Kind;

constexpr int kSetupTimeoutMs = 1000;  // What is left of T300 once contention is resolved.

bool echoes(std::span<const uint8_t> block, std::span<const uint8_t> request) {
  pdu::PduReader reader(pdu::Direction::downlink, block);
  while (const auto element = reader.next()) {
    if (element->lcid != pdu::lcid::kContentionResolution) continue;
    return std::equal(request.begin(), request.end(), element->payload.begin(), element->payload.end());
  }
  return false;
}

}  // namespace

void Mac::start_access(AccessCause cause, lte::Tti earliest, int preamble) {
  access_.start(cause, earliest, preamble);
  requests_ = 0;
}

void Mac::end_contention(lte::Tti tti, bool won) {
  primary().uplink.flush_msg3();
  primary().grants.erase_if([](const UplinkGrant& grant) {
    return grant.kind == GrantKind::msg3 || grant.kind == GrantKind::msg3_retransmission;
  });
  if (won) {
    access_.win();
    if (!is_set_up()) deadline_ = tti + kSetupTimeoutMs;
    return;
  }
  ++context_.stats.contentions_lost;
  if (advance_from_response_) alignment_.stop();
  access_.retry(tti);
}

void Mac::read_response(lte::Tti tti) {
  const std::optional<pdu::Rar> response = access_.read_response(tti, primary().receiver);
  if (!response) return;
  const bool contends = access_.is_underway();
  advance_from_response_ = !contends || !alignment_.is_aligned(tti);
  if (advance_from_response_) alignment_.set(tti, response->timing_advance);
  awaits_first_dci_ = !contends;
  if (c_rnti_ == 0) primary().downlink.flush();

  const std::optional<lte::RarGrant> fields = lte::unpack_rar_grant(cell_, response->grant);
  if (!fields) return;
  primary().power.reset(access_.ramp_db() + lte::rar_tpc_db(fields->tpc));
  UplinkGrant grant{.tti = lte::msg3_tti(cell_.pattern(), tti, fields->delay),
                    .kind = contends ? GrantKind::msg3 : GrantKind::response,
                    .rnti = contends ? response->temporary_rnti : c_rnti_,
                    .dci = {.format = lte::DciFormat::f0,
                            .allocation = lte::allocate_range(cell_.prbs, fields->prbs),
                            .blocks = {lte::DciBlock{.mcs = fields->mcs}}}};
  if (!contends && fields->csi_request) grant.csi_stream = 0;
  // It outranks any other grant for its subframe (TS 36.321 §5.4.1).
  primary().grants.erase_if([&grant](const UplinkGrant& other) { return other.tti == grant.tti; });
  keep_grant(0, tti, grant);
}

// TS 36.213 Tables 7.1-7 and 8-6.
void Mac::read_temporary_rnti(lte::Tti tti) {
  const lte::Rnti rnti = *access_.temporary_rnti();
  for (const ReceivedDci& received : find_dcis(initial_, 0, rnti, rnti, primary().receiver)) {
    if (!access_.is_contending(tti)) return;
    if (received.dci.format == lte::DciFormat::f0) {
      if (!received.own_space) take_grant(0, tti, received, GrantKind::msg3_retransmission, rnti);
    } else if (c_rnti_ == 0) {
      take_msg4(tti, received);
    }
  }
}

// Nothing is acknowledged unless it resolves the contention (TS 36.321 §5.3.2.2).
void Mac::take_msg4(lte::Tti tti, const ReceivedDci& received) {
  const lte::Rnti rnti = *access_.temporary_rnti();
  const lte::Dci& dci = received.dci;
  const auto outcome = primary().downlink.receive(initial_, 0, dci, {.process = dci.harq}, {rnti, tti});
  if (!outcome || outcome->fresh[0].empty()) return;
  const std::span<const uint8_t> block = outcome->fresh[0];
  const bool won = echoes(block, request_);
  end_contention(tti, won);
  if (!won) return;

  c_rnti_ = rnti;
  msg4_ = Msg4{dci, 8 * static_cast<int>(block.size())};
  primary().downlink.flush();
  acknowledge_msg4(tti, received);
  deliver(0, {tti, c_rnti_, dci.harq, 0, block});
}

// An eNB that missed the HARQ-ACK sends Msg4 again, and still expects the answer of a UE without a setup.
bool Mac::take_repeated_msg4(lte::Tti tti, const ReceivedDci& received) {
  const lte::Dci& dci = received.dci;
  if (!msg4_ || dci.format != msg4_->dci.format || dci.harq != msg4_->dci.harq) return false;
  if (dci.blocks[0].ndi != msg4_->dci.blocks[0].ndi) return false;
  const auto assignment = lte::assignment_of(initial_, 0, false, dci,
                                             {.rnti = c_rnti_, .tti = tti, .previous_bits = {msg4_->bits}});
  if (!assignment || assignment->pdsch.codewords[0].bits != msg4_->bits) return false;
  ++context_.stats.dl_duplicates;
  acknowledge_msg4(tti, received);
  return true;
}

// The setup may have moved the UE's own DCIs to other sizes, or to the EPDCCH.
bool Mac::find_repeated_msg4(lte::Tti tti) {
  if (!msg4_ || (connection_.streams.size() == 1 && !profile().epdcch)) return false;
  const ReceivedDcis dcis = find_dcis(initial_, 0, c_rnti_, c_rnti_, primary().receiver);
  return !dcis.empty() && take_repeated_msg4(tti, dcis[0]);
}

void Mac::acknowledge_msg4(lte::Tti tti, const ReceivedDci& received) {
  if (lte::AckItem* item = acknowledge(initial_, 0, tti, received.dci, received.cces, true))
    item->ack[0] = true;
}

void Mac::write_request(std::span<uint8_t> block) const {
  pdu::PduWriter writer(block);
  if (const auto space = writer.sdu_space(); space.size() >= request_.size()) {
    std::copy(request_.begin(), request_.end(), space.begin());
    writer.commit_sdu(pdu::lcid::kCcch, static_cast<int>(request_.size()));
  }
  writer.finish();
}

}  // namespace ebb::ue
