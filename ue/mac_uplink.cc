// What the MAC entity sends: preambles, SRS and PUSCH, and which of them gives way.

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

// Whether another signal of the UE's needs the last symbol (TS 36.213 §8.2).
bool displaces_srs(const lte::UeTransmission& transmission) {
  return (transmission.pusch && !transmission.pusch->pusch.shortened) ||
         (transmission.pucch && !transmission.pucch->pucch.shortened);
}

}  // namespace

void Mac::transmit(bool awake, Uplink& uplink) {
  lte::UeTransmission& out = uplink.transmissions[0];
  const lte::Tti tti = out.tti;
  const bool has_started = is_set_up() && tti >= *start_;
  if (has_started) advance_buffers(tti);

  const lte::Pattern pattern = primary().patterns.at(tti);
  const bool has_symbols = pattern.has_uplink(tti) || pattern.is_special(tti);
  if (has_symbols) out.preamble = access_.send_preamble(tti);
  if (out.preamble) out.preamble->power_db = primary().power.preamble_db(access_.ramp_db());
  const bool may_send = alignment_.is_aligned(tti) && !access_.is_sending(tti);

  // The UE's own resources are suspended during random access, and may be another's after its goodbye.
  const bool has_resources = has_started && !access_.is_underway() && !context_.upper.has_said_goodbye();
  if (may_send && has_symbols && has_resources && awake && resources().srs) {
    for (const lte::Srs& srs : lte::srs_symbols(cell_, c_rnti_, *resources().srs, tti)) {
      out.srs.push_back({srs, primary().power.srs_db(lte::power_set(connection_, 0, tti), srs)});
    }
  }

  Grants grants;
  const bool primary_allows = lte::may_transmit(connection_, pattern.kind(tti));
  for (int cell = 0; cell < cell_count(); ++cell) {
    const bool usable = cell == 0 || (primary_allows && activation_.is_active(cell, tti));
    grants[cell] = send_pusch(cell, may_send && usable, uplink.transmissions[cell]);
  }
  if (!may_send) return;
  send_control(grants, has_resources, awake, uplink);
  if (std::any_of(uplink.transmissions.begin(), uplink.transmissions.end(), displaces_srs)) out.srs.clear();
  share_power(max_power_db_, uplink.transmissions);
}

void Mac::advance_buffers(lte::Tti tti) {
  // The setup brings the UE's own P0, which restarts the loops (TS 36.213 §5.1.1.1, §5.1.2.1).
  if (tti == *start_) primary().power.reset(0);
  multiplexer_.advance(tti);
  if (!multiplexer_.needs_grant() || access_.is_underway()) return;
  const bool in_vain = requests_ >= kMaxRequests && lte::is_sr_occasion(resources().sr.config_index, tti);
  if (in_vain || !alignment_.is_aligned(tti)) {
    dl_sps_.reset();
    ul_sps_.reset();
    start_access(AccessCause::data, tti);
  }
}

// The first grant for a subframe holds.
std::optional<UplinkGrant> Mac::grant_for(int cell, lte::Tti tti) {
  auto& grants = cells_[cell]->grants;
  std::optional<UplinkGrant> grant;
  for (const UplinkGrant& kept : grants) {
    if (kept.tti == tti && !grant) grant = kept;
  }
  grants.erase_if([tti](const UplinkGrant& kept) { return kept.tti <= tti; });
  if (!grant && cell == 0 && ul_sps_ &&
      lte::is_sps_occasion(cell_, profile().ul_sps->interval_ms, ul_sps_->start, tti) &&
      !primary().uplink.holds_msg3(tti)) {
    grant = UplinkGrant{tti, GrantKind::configured, resources().sps_rnti, ul_sps_->dci};
  }
  return grant;
}

Mac::Granted Mac::send_pusch(int cell, bool may_send, lte::UeTransmission& out) {
  const lte::Tti tti = out.tti;
  ServingCell& serving = *cells_[cell];
  if (!connection_.cells[cell].ul_reference.has_uplink(tti)) return {};
  const std::optional<UplinkGrant> grant = grant_for(cell, tti);
  if (!may_send || !serving.patterns.at(tti).has_uplink(tti)) {
    serving.uplink.skip(tti);
    return {};
  }
  const auto harq = serving.uplink.transmit(tti, grant ? &*grant : nullptr, !out.srs.empty());
  if (!harq) return {};

  const int prbs = harq->pusch.prbs.count;
  const int set = lte::power_set(connection_, cell, tti);
  if (grant) serving.power.command_pusch(set, grant->tpc_db, prbs);
  if (grant && harq->is_new) fill(cell, tti, *harq, *grant);
  out.pusch = lte::UeTransmission::Data{harq->pusch, harq->block, serving.power.pusch_db(set, prbs)};
  if (harq->is_msg3) {
    access_.sent_msg3(tti);
    return {.is_msg3 = true};
  }
  out.pusch->pusch.uci.beta = lte::beta_offsets(connection_, cell, tti);
  if (!grant) return {};
  return {grant->dai, grant->csi_stream};
}

void Mac::fill(int cell, lte::Tti tti, const UplinkHarq::Transmission& harq, const UplinkGrant& grant) {
  if (!is_set_up()) return write_request(harq.block);
  if (harq.is_msg3) return multiplexer_.fill_msg3(harq.block, c_rnti_);

  std::optional<float> headroom_db;
  if (cell == 0)
    headroom_db = primary().power.headroom_db(lte::power_set(connection_, 0, tti), harq.pusch.prbs.count);
  const bool has_sdu = multiplexer_.fill(harq.block, headroom_db);
  if (has_sdu && context_.upper.has_said_goodbye()) deadline_ = tti + kGoodbyeLingerMs;
  if (requests_ > 0 && !multiplexer_.needs_grant()) {
    requests_ = 0;
    request_answered_ = tti;
  }
  if (grant.kind == GrantKind::configured) {
    empty_sps_blocks_ = has_sdu ? 0 : empty_sps_blocks_ + 1;
    if (empty_sps_blocks_ >= lte::kSpsImplicitRelease) ul_sps_.reset();
  }
}

}  // namespace ebb::ue
