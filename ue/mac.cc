#include "ue/mac.h"

#include <algorithm>

namespace ebb::ue {
namespace {

constexpr int kGoodbyeTimeoutMs = 500;

}  // namespace

Mac::Mac(const Context& context, std::span<Carrier> carriers, const Upper::Request& request)
    : context_(context),
      cell_(context.cell),
      request_(request),
      initial_(lte::initial_connection(cell_)),
      connection_(initial_),
      max_power_db_(max_power_db(cell_, context.settings.power_headroom_db)),
      access_(context),
      csi_(connection_),
      multiplexer_(context) {
  for (Carrier& carrier : carriers) carriers_.push_back(&carrier);
  cells_[0].emplace(context, connection_, 0, carriers[0], max_power_db_);
  access_.start(AccessCause::connection, lte::Tti());
}

void Mac::run(lte::Tti tti, Uplink& uplink) {
  if (is_set_up()) {
    if (const auto config = context_.upper.reconfiguration()) reconfigure(tti, *config);
  }
  const lte::Tti uplink_tti = tti + kUplinkLead;
  // Reports go by what was known five subframes before them (TS 36.321 §5.7).
  const bool awake = is_awake(uplink_tti, tti);
  begin_subframe(tti);
  receive(tti);
  run_timers(tti);

  uplink.clear(uplink_tti, carriers_.size());
  transmit(awake, uplink);
  const int advance_ts = alignment_.advance_ts(uplink_tti);
  uplink.advance_ts = access_.is_sending(uplink_tti) ? 0 : advance_ts;
  const auto& data = uplink.transmissions[0].pusch;
  uplink.rnti = data && data->pusch.rnti == access_.temporary_rnti() ? data->pusch.rnti : c_rnti_;
}

void Mac::say_goodbye(lte::Tti tti) {
  context_.upper.say_goodbye();
  leaving_ = true;
  deadline_ = tti + kGoodbyeTimeoutMs;
}

bool Mac::is_awake(lte::Tti tti, lte::Tti now) const {
  if (!drx_) return true;
  const bool requesting = request_sent_ < now && (requests_ > 0 || tti < request_answered_);
  if (requesting || awaits_first_dci_ || access_.is_contending(tti) || drx_->is_active(tti)) return true;
  for (int cell = 0; cell < cell_count(); ++cell) {
    if (cells_[cell]->uplink.awaits_grant(tti)) return true;
  }
  return false;
}

void Mac::begin_subframe(lte::Tti tti) {
  const lte::SubframeKind primary_kind = primary().patterns.at(tti).kind(tti);
  primary().receiver.begin(tti, primary_kind, carriers_[0]->has_subframe);
  for (int cell = 1; cell < cell_count(); ++cell) {
    ServingCell& secondary = *cells_[cell];
    const bool active = activation_.is_active(cell, tti);
    if (secondary.was_active && !active) secondary.flush();
    secondary.was_active = active;
    const lte::SubframeKind kind = secondary.patterns.at(tti).kind(tti);
    secondary.receiver.begin(
        tti, kind,
        active && carriers_[cell]->has_subframe && lte::may_receive(connection_, primary_kind, kind));
  }
}

void Mac::run_timers(lte::Tti tti) {
  if (access_.has_contention_expired(tti)) end_contention(tti, false);
  if (alignment_.expire(tti)) {
    for (int cell = 0; cell < cell_count(); ++cell) cells_[cell]->flush();
    dl_sps_.reset();
    ul_sps_.reset();
  }
  if (access_.has_failed()) {
    ++context_.stats.access_failures;
    status_ = leaving_ ? Status::left : Status::failed;
  } else if (deadline_ && tti >= *deadline_) {
    status_ = leaving_ ? Status::left : wait_ms_ ? Status::rejected : Status::failed;
  }
}

void Mac::take_ccch(lte::Tti tti, std::span<const uint8_t> sdu) {
  if (is_set_up() || wait_ms_) return;
  const lte::Tti ack_tti = lte::ack_tti(cell_.pattern(), tti);
  const Upper::Answer answer = context_.upper.take_answer(sdu);
  wait_ms_ = answer.wait_ms;
  if (wait_ms_) deadline_ = ack_tti - kUplinkLead;
  if (!answer.setup) return;
  configure(tti, *answer.setup);
  start_ = ack_tti + 1;
  deadline_.reset();
  status_ = Status::connected;
}

void Mac::configure(lte::Tti tti, const lte::UeConfig& config) {
  const int kept = cell_count();
  connection_ = lte::connection_of(context_.cells, config);
  for (int cell = kept; cell < cell_count(); ++cell) {
    const auto is_its = [&](const Carrier* carrier) {
      return carrier->index == connection_.cells[cell].carrier;
    };
    std::iter_swap(&carriers_[cell], std::find_if(carriers_.begin(), carriers_.end(), is_its));
    cells_[cell].emplace(context_, connection_, cell, *carriers_[cell], max_power_db_);
    cells_[cell]->receiver.begin(tti, lte::SubframeKind::uplink, false);
  }
  drx_.reset();
  if (profile().drx) drx_.emplace(*profile().drx, resources().drx_offset, cell_.pattern());
  alignment_.set_timer(resources().time_alignment_ms);
  multiplexer_.configure(profile().channels);
}

void Mac::reconfigure(lte::Tti tti, const lte::UeConfig& config) {
  configure(tti, config);
  // What is still to be acknowledged may have another subframe, format or resource now. HARQ makes up for it.
  feedback_ = {};
  if (!profile().dl_sps) dl_sps_.reset();
  if (!profile().ul_sps) ul_sps_.reset();
}

}  // namespace ebb::ue
