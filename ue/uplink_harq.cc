#include "ue/uplink_harq.h"

#include <algorithm>

#include "lte/category.h"
#include "lte/grant.h"
#include "lte/harq_timing.h"
#include "lte/mcs.h"

namespace ebb::ue {

using Kind = UplinkGrant::Kind;

int UplinkHarq::number(lte::Tti tti) const { return lte::ul_process(reference(), tti); }

bool UplinkHarq::is_new(const UplinkGrant& grant) const {
  if (grant.kind == Kind::sps_retransmission || grant.kind == Kind::msg3_retransmission) return false;
  if (grant.kind != Kind::dynamic) return true;
  if (grant.csi_stream && lte::is_csi_only(cell(), grant.dci)) return false;

  const Process& process = processes_[number(grant.tti)];
  const lte::DciBlock& fields = grant.dci.blocks[0];
  if (!process.holds_block || process.sps || process.is_msg3) return true;
  if (process.ndi && *process.ndi != fields.ndi) return true;
  if (fields.mcs > lte::kMaxUlMcs) return false;
  // The grant of a response has no NDI to compare with. Another size under the same NDI means that a whole
  // block was missed in between.
  const auto pusch = granted_pusch(grant, nullptr, false);
  return !process.ndi || (pusch && pusch->block.bits != process.pusch.block.bits);
}

std::optional<lte::Pusch> UplinkHarq::granted_pusch(const UplinkGrant& grant, const lte::Pusch* previous,
                                                    bool sounds) const {
  const lte::UeProfile& profile = connection_.profile;
  const auto pusch =
      lte::pusch_of(cell(), grant.dci,
                    {grant.rnti, grant.tti, profile.ul_qam64, sounds, previous, grant.csi_stream.has_value()});
  if (pusch && pusch->block.bits > std::min(lte::max_ul_block_bits(profile), 8 * kMaxUlBlockBytes)) {
    return std::nullopt;
  }
  return pusch;
}

std::optional<UplinkHarq::Transmission> UplinkHarq::transmit(lte::Tti tti, const UplinkGrant* grant,
                                                             bool sounds) {
  Process& process = processes_[number(tti)];
  if (grant == nullptr) {
    if (process.holds_block && !process.acknowledged) {
      return send(tti, lte::repeat_pusch(cell(), process.pusch, tti, sounds), false);
    }
  } else if (grant->csi_stream && lte::is_csi_only(cell(), grant->dci)) {
    skip(tti);
    if (const auto pusch = granted_pusch(*grant, nullptr, sounds)) return Transmission{.pusch = *pusch};
    return std::nullopt;
  } else if (is_new(*grant)) {
    // Without a size, this is the retransmission of a block whose first grant was missed.
    process = {};
    if (const auto pusch = granted_pusch(*grant, nullptr, sounds)) {
      process = {
          .holds_block = true, .is_msg3 = grant->kind == Kind::msg3, .sps = grant->kind == Kind::configured};
      if (grant->kind == Kind::dynamic) process.ndi = grant->dci.blocks[0].ndi;
      return send(tti, *pusch, true);
    }
  } else if (process.holds_block && process.is_msg3 == (grant->kind == Kind::msg3_retransmission) &&
             process.sps == (grant->kind == Kind::sps_retransmission)) {
    const auto pusch = granted_pusch(*grant, &process.pusch, sounds);
    if (pusch && pusch->block.bits > 0) return send(tti, *pusch, false);
  }
  skip(tti);
  return std::nullopt;
}

UplinkHarq::Transmission UplinkHarq::send(lte::Tti tti, const lte::Pusch& pusch, bool is_new) {
  Process& process = processes_[number(tti)];
  process.pusch = pusch;
  process.phich = lte::phich_place(connection_, place_, tti, pusch.prbs.start, pusch.dmrs_field);
  process.acknowledged = process.phich->kind == lte::PhichPlace::Kind::none;
  if (process.acknowledged) process.phich.reset();
  age(process);

  Stats& stats = context_.stats;
  ++(is_new ? stats.ul_blocks : stats.ul_retransmissions);
  if (is_new) stats.ul_bits += pusch.block.bits;
  return {pusch, buffers_.subspan(number(tti) * kMaxUlBlockBytes, pusch.block.bytes()), is_new,
          process.is_msg3};
}

void UplinkHarq::skip(lte::Tti tti) {
  Process& process = processes_[number(tti)];
  process.acknowledged = true;
  if (process.holds_block) age(process);
}

void UplinkHarq::age(Process& process) const {
  const int limit =
      process.is_msg3 ? context_.cell.rach.max_msg3_transmissions : connection_.resources.max_ul_transmissions;
  if (++process.occasions >= limit) process.holds_block = false;
}

void UplinkHarq::read_phichs(lte::Tti tti, Receiver& receiver) {
  for (Process& process : processes_) {
    if (!process.holds_block || !process.phich || process.phich->tti != tti) continue;
    const bool overlay = process.phich->kind == lte::PhichPlace::Kind::overlay;
    process.acknowledged = receiver.read_phich(process.phich->resource, overlay).value_or(true);
    process.phich.reset();
  }
}

bool UplinkHarq::awaits_grant(lte::Tti tti) const {
  const auto ttis = lte::granted_ttis(reference(), tti, lte::kUlIndexMsb | lte::kUlIndexLsb);
  return std::any_of(ttis.begin(), ttis.end(),
                     [this](lte::Tti at) { return processes_[number(at)].holds_block; });
}

bool UplinkHarq::holds_msg3(lte::Tti tti) const {
  const Process& process = processes_[number(tti)];
  return process.holds_block && process.is_msg3;
}

void UplinkHarq::flush() { processes_ = {}; }

void UplinkHarq::flush_msg3() {
  for (Process& process : processes_) {
    if (process.is_msg3) process = {};
  }
}

}  // namespace ebb::ue
