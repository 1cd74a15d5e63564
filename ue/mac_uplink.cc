// What the UE's MAC entity sends: preambles, PUSCH, PUCCH and SRS, and which of them gives way.

#include <algorithm>

#include "lte/scheduling_request.h"
#include "lte/sps.h"
#include "lte/srs.h"
#include "ue/mac.h"

namespace ebb::ue {
namespace {

using GrantKind = UplinkGrant::Kind;

constexpr int kMaxRequests = 64;  // dsr-TransMax
// Long enough for HARQ to see the goodbye through.
constexpr int kGoodbyeLingerMs = 40;

constexpr bool is_format2(lte::PucchFormat format) {
  return format == lte::PucchFormat::f2 || format == lte::PucchFormat::f2a || format == lte::PucchFormat::f2b;
}

}  // namespace

void Mac::transmit(bool awake, lte::UeTransmission& out) {
  const lte::Tti tti = out.tti;
  const bool aligned = alignment_.is_aligned(tti);
  const bool is_set_up = dedicated_ && tti >= dedicated_->start;
  if (is_set_up) {
    // The setup brings the UE's own P0, which restarts both loops (TS 36.213 §5.1.1.1, §5.1.2.1).
    if (tti == dedicated_->start) power_.reset(0);
    multiplexer_.advance(tti);
    const bool in_vain =
        requests_ >= kMaxRequests && lte::is_sr_occasion(dedicated_->resources.sr.config_index, tti);
    if (multiplexer_.needs_grant() && (!aligned || in_vain) && !access_.is_underway()) {
      dl_sps_.reset();
      ul_sps_.reset();
      start_access(AccessCause::data, tti);
    }
  }

  const std::optional<UplinkGrant> grant = grant_for(tti);
  const lte::Pattern pattern = patterns_.at(tti);
  const bool has_uplink = pattern.has_uplink(tti);
  const bool has_process = cell_.pattern().has_uplink(tti);
  if (has_uplink || pattern.is_special(tti)) out.preamble = access_.send_preamble(tti);
  if (out.preamble) out.preamble->power_db = power_.preamble_db(access_.ramp_db());
  if (!aligned || access_.is_sending(tti) || !(has_uplink || pattern.is_special(tti))) {
    if (has_process) uplink_.skip(tti);
    return;
  }

  // The UE's own resources are suspended during random access, and may be another's after its goodbye.
  const bool has_resources = is_set_up && !access_.is_underway() && !multiplexer_.has_said_goodbye();
  if (has_resources && awake && dedicated_->resources.srs) {
    for (const lte::Srs& srs : lte::srs_symbols(cell_, c_rnti_, *dedicated_->resources.srs, tti)) {
      out.srs.push_back({srs, power_.srs_db(srs)});
    }
  }
  if (!has_uplink) return;

  const Feedback& feedback = feedback_.at(tti);
  power_.command_pucch(feedback.tpc_db);
  const bool periodic = has_resources && !feedback.for_msg4;
  const UplinkGrant* granted = grant ? &*grant : nullptr;
  if (const auto harq = uplink_.transmit(tti, granted, !out.srs.empty())) {
    send_pusch(*harq, granted, feedback, periodic, out);
  } else {
    send_pucch(feedback, periodic, periodic && awake, out);
  }
}

std::optional<UplinkGrant> Mac::grant_for(lte::Tti tti) {
  std::optional<UplinkGrant> grant;
  for (const UplinkGrant& kept : grants_) {
    if (kept.tti == tti && !grant) grant = kept;
  }
  grants_.erase_if([tti](const UplinkGrant& kept) { return kept.tti <= tti; });
  if (!grant && ul_sps_ && lte::is_sps_occasion(cell_, profile().ul_sps->interval_ms, ul_sps_->start, tti) &&
      !uplink_.holds_msg3(tti)) {
    grant = UplinkGrant{tti, GrantKind::configured, dedicated_->resources.sps_rnti, ul_sps_->dci};
  }
  return grant;
}

void Mac::send_pusch(const UplinkHarq::Transmission& harq, const UplinkGrant* grant, const Feedback& feedback,
                     bool reports, lte::UeTransmission& out) {
  const int prbs = harq.pusch.prbs.count;
  if (grant != nullptr) power_.command_pusch(grant->tpc_db, prbs);
  if (grant != nullptr && harq.is_new) fill(out.tti, harq, *grant);
  out.pusch = lte::UeTransmission::Data{harq.pusch, harq.block, power_.pusch_db(prbs)};
  // The eNB does not know whose Msg3 it is, and so could not expect control information on it.
  if (harq.is_msg3) return access_.sent_msg3(out.tti);

  lte::UciFormat& format = out.pusch->pusch.uci;
  format.beta = dedicated_->resources.beta;
  const lte::PuschAck ack =
      lte::choose_pusch_ack(cell_, feedback.for_msg4 ? default_profile_ : profile(), out.tti, feedback.window,
                            grant != nullptr ? grant->dai : std::nullopt);
  if (const auto selection = lte::encode_acks(ack.codebook, feedback.window)) out.uci.ack = selection->bits;
  format.ack_bits = out.uci.ack.size();
  format.ack_bundled = ack.bundled;

  CsiReporter& csi = dedicated_->csi;
  if (grant != nullptr && grant->report) {
    csi.put_on_pusch(*grant->report, format, out.uci);
  } else if (const auto report = reports ? csi.periodic(out.tti) : std::nullopt) {
    csi.put_on_pusch(*report, format, out.uci);
  }
}

void Mac::fill(lte::Tti tti, const UplinkHarq::Transmission& harq, const UplinkGrant& grant) {
  if (!dedicated_) {
    mac::pdu::PduWriter writer(harq.block);
    if (const auto space = writer.sdu_space(); space.size() >= request_.size()) {
      std::copy(request_.begin(), request_.end(), space.begin());
      writer.commit_sdu(mac::pdu::lcid::kCcch, traffic::kRequestBytes);
    }
    return writer.finish();
  }
  if (harq.is_msg3) return multiplexer_.fill_msg3(harq.block, c_rnti_);

  const bool has_sdu = multiplexer_.fill(harq.block, power_.headroom_db(harq.pusch.prbs.count));
  if (has_sdu && multiplexer_.has_said_goodbye()) deadline_ = tti + kGoodbyeLingerMs;
  if (requests_ > 0 && !multiplexer_.needs_grant()) {
    requests_ = 0;
    request_answered_ = tti;
  }
  if (grant.kind == GrantKind::configured) {
    empty_sps_blocks_ = has_sdu ? 0 : empty_sps_blocks_ + 1;
    if (empty_sps_blocks_ >= lte::kSpsImplicitRelease) ul_sps_.reset();
  }
}

void Mac::send_pucch(const Feedback& feedback, bool requests, bool reports, lte::UeTransmission& out) {
  const lte::Tti tti = out.tti;
  lte::PeriodicUci periodic;
  if (requests && lte::is_sr_occasion(dedicated_->resources.sr.config_index, tti)) {
    periodic.sr_resource = dedicated_->resources.sr.resource;
    periodic.sr_positive = multiplexer_.needs_grant();
  }
  const auto report = reports ? dedicated_->csi.periodic(tti) : std::nullopt;
  if (report) {
    periodic.csi_resource = dedicated_->resources.csi.resource;
    periodic.csi_bits = report->bits.size();
  }

  const lte::UeProfile& ue = feedback.for_msg4 ? default_profile_ : profile();
  const auto choice = lte::choose_pucch(cell_, ue, tti, feedback.window, periodic);
  if (!choice) return;
  const std::optional<lte::Selection> selection = lte::encode_acks(choice->codebook, feedback.window);
  if (!selection) return;

  lte::Pucch pucch = choice->pucch(c_rnti_, selection->channel);
  pucch.shortened = lte::is_pucch_shortened(cell_, tti, pucch.format);
  const float power_db = power_.pucch_db(pucch, feedback.known_blocks(lte::max_codewords(ue)), choice->sr_bit);
  out.pucch = lte::UeTransmission::Control{pucch, power_db, !feedback.window.empty(), choice->carries_sr,
                                           choice->csi_bits > 0};
  out.uci.ack = selection->bits;
  if (choice->sr_bit) out.uci.ack.push_back(choice->carries_sr);
  if (report && choice->csi_bits > 0) {
    out.uci.cqi = report->bits;
    dedicated_->csi.sent(*report);
  }
  if (choice->carries_sr) {
    if (requests_++ == 0) request_sent_ = tti;
    ++context_.stats.scheduling_requests;
  }
  if (is_format2(pucch.format)) out.srs.clear();  // TS 36.213 §8.2
}

}  // namespace ebb::ue
