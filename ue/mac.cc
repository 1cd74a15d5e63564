#include "ue/mac.h"

namespace ebb::ue {
namespace {

constexpr int kSetupTimeoutMs = 1000;  // What is left of T300 once contention is resolved.
constexpr int kGoodbyeTimeoutMs = 500;

}  // namespace

Mac::Mac(const Context& context, Receiver& receiver, const traffic::ConnectionRequest& request)
    : context_(context),
      cell_(context.cell),
      receiver_(receiver),
      default_profile_(lte::default_profile(cell_)),
      request_(traffic::write_request(request)),
      patterns_(cell_),
      access_(context),
      power_(cell_, context.settings.power_headroom_db),
      downlink_(context),
      uplink_(context),
      multiplexer_(context) {
  access_.start(AccessCause::connection, lte::Tti());
}

Mac::Uplink Mac::run(lte::Tti tti) {
  const lte::Tti uplink_tti = tti + kUplinkLead;
  // Reports go by what was known five subframes before them (TS 36.321 §5.7).
  const bool awake = is_awake(uplink_tti, tti);
  receive(tti);
  run_timers(tti);

  Uplink uplink{.transmission = {.tti = uplink_tti}, .advance_ts = alignment_.advance_ts(uplink_tti)};
  transmit(awake, uplink.transmission);
  if (access_.is_sending(uplink_tti)) uplink.advance_ts = 0;
  const auto& data = uplink.transmission.pusch;
  uplink.rnti = data && data->pusch.rnti == access_.temporary_rnti() ? data->pusch.rnti : c_rnti_;
  return uplink;
}

void Mac::say_goodbye(lte::Tti tti) {
  multiplexer_.say_goodbye();
  leaving_ = true;
  deadline_ = tti + kGoodbyeTimeoutMs;
}

bool Mac::is_awake(lte::Tti tti, lte::Tti now) const {
  if (!dedicated_ || !dedicated_->drx) return true;
  const bool requesting = request_sent_ < now && (requests_ > 0 || tti < request_answered_);
  return requesting || awaits_first_dci_ || access_.is_contending(tti) || dedicated_->drx->is_active(tti) ||
         uplink_.awaits_grant(tti);
}

void Mac::run_timers(lte::Tti tti) {
  if (access_.has_contention_expired(tti)) end_contention(tti, false);
  if (alignment_.expire(tti)) {
    downlink_.flush();
    uplink_.flush();
    dl_sps_.reset();
    ul_sps_.reset();
  }
  if (access_.has_failed()) {
    ++context_.stats.access_failures;
    status_ = leaving_ ? Status::left : Status::failed;
  } else if (deadline_ && tti >= *deadline_) {
    status_ = leaving_ ? Status::left : reject_ ? Status::rejected : Status::failed;
  }
}

void Mac::start_access(AccessCause cause, lte::Tti earliest, int preamble) {
  access_.start(cause, earliest, preamble);
  requests_ = 0;
}

void Mac::end_contention(lte::Tti tti, bool won) {
  uplink_.flush_msg3();
  grants_.erase_if([](const UplinkGrant& grant) {
    return grant.kind == UplinkGrant::Kind::msg3 || grant.kind == UplinkGrant::Kind::msg3_retransmission;
  });
  if (won) {
    access_.win();
    if (!dedicated_) deadline_ = tti + kSetupTimeoutMs;
    return;
  }
  ++context_.stats.contentions_lost;
  if (advance_from_response_) alignment_.stop();
  access_.retry(tti);
}

void Mac::take_ccch(lte::Tti tti, std::span<const uint8_t> sdu) {
  if (dedicated_ || reject_) return;
  const lte::Tti ack_tti = lte::ack_tti(cell_.pattern(), tti);
  reject_ = traffic::read_reject(sdu);
  if (reject_) deadline_ = ack_tti - kUplinkLead;

  const std::optional<lte::UeResources> resources = traffic::read_setup(sdu);
  if (!resources) return;
  dedicated_.emplace(Dedicated{*resources, CsiReporter(context_, resources->csi)});
  dedicated_->start = ack_tti + 1;
  if (const auto& drx = profile().drx) dedicated_->drx.emplace(*drx, resources->drx_offset, cell_.pattern());
  alignment_.set_timer(resources->time_alignment_ms);
  uplink_.set_max_transmissions(resources->max_ul_transmissions);
  deadline_.reset();
  status_ = Status::connected;
}

}  // namespace ebb::ue
