#include "mac/ue_table.h"

#include <algorithm>

#include "lte/grant.h"
#include "lte/mcs.h"
#include "mac/mac.h"

namespace ebb::mac {
namespace {

constexpr lte::Rnti kFirstRnti = 70;
/// A UE's SPS C-RNTI is this far above its C-RNTI.
constexpr lte::Rnti kSpsRntiOffset = 0x7F00;

std::optional<int> take_first_free(std::vector<Ue*>& seats, Ue& ue) {
  const auto seat = std::find(seats.begin(), seats.end(), nullptr);
  if (seat == seats.end()) return std::nullopt;
  *seat = &ue;
  return static_cast<int>(seat - seats.begin());
}

}  // namespace

UeTable::UeTable(const lte::Cell& cell, const Settings& settings, const Seating& seating)
    : cell_(cell),
      settings_(settings),
      seating_(seating),
      default_profile_(lte::default_profile(cell)),
      harq_bytes_(DlHarq::storage_bytes(lte::transport_block_bits(lte::kMaxTbsIndex, cell.prbs) / 8)),
      harq_storage_(std::make_unique_for_overwrite<uint8_t[]>(size_t{1} * harq_bytes_ * ue_slots(settings))),
      slots_(ue_slots(settings)),
      seats_(settings.max_ues),
      sps_seats_(settings.dl_sps_ues),
      by_rnti_(kSpsRntiOffset),
      next_rnti_(kFirstRnti) {
  present_.reserve(slots_.size());
  for (auto slot = slots_.rbegin(); slot != slots_.rend(); ++slot) free_.push_back(&*slot);
}

Ue* UeTable::create(lte::Tti tti, float access_snr_db) {
  if (free_.empty()) return nullptr;
  Ue& ue = *free_.back();
  free_.pop_back();
  present_.push_back(&ue);

  // RNTIs go round, so one that a lost UE may still be using is the last to come again.
  const auto advance = [&] { next_rnti_ = next_rnti_ + 1 == kSpsRntiOffset ? kFirstRnti : next_rnti_ + 1; };
  while (by_rnti_[next_rnti_] != nullptr) advance();
  const int slot = static_cast<int>(&ue - slots_.data());
  ue = {.slot = slot, .rnti = next_rnti_, .state = UeState::responded, .last_heard = tti};
  by_rnti_[ue.rnti] = &ue;
  advance();

  ue.default_profile = &default_profile_;
  ue.alignment = TimeAlignment(settings_.time_alignment_ms, tti);
  ue.dl_link = DlLink(cell_.prbs, access_snr_db);
  ue.dl_harq = DlHarq(std::span(harq_storage_.get() + size_t{1} * slot * harq_bytes_, harq_bytes_));
  ue.ul_link = UlLink(cell_.prbs, access_snr_db);
  ue.pucch_power = PowerLoop(access_snr_db);
  return &ue;
}

bool UeTable::admit(Ue& ue, lte::UeProfile profile) {
  // Format 3 and downlink SPS need resources that the cell may not have been laid out for.
  if (cell_.is_tdd() && profile.ack_mode == lte::AckMode::format3 && settings_.format3_ues == 0) return false;
  if (profile.dl_sps && std::count(sps_seats_.begin(), sps_seats_.end(), nullptr) == 0) return false;
  ue.seat = take_first_free(seats_, ue);
  if (!ue.seat) return false;
  if (profile.dl_sps) ue.sps_seat = take_first_free(sps_seats_, ue);

  std::sort(profile.channels.begin(), profile.channels.end(), [](const auto& a, const auto& b) {
    return std::pair(a.priority, a.lcid) < std::pair(b.priority, b.lcid);
  });
  ue.config = {profile, seating_.resources(*ue.seat, ue.sps_seat, profile)};
  if (profile.dl_sps || profile.ul_sps) ue.config.resources.sps_rnti = ue.rnti + kSpsRntiOffset;
  return true;
}

void UeTable::connect(Ue& ue, lte::Tti tti) const {
  const lte::UeProfile& profile = ue.config.profile;
  ue.state = UeState::connected;
  ue.adaptive = lte::is_adaptive(cell_, profile);
  ue.last_heard = tti;
  if (profile.drx) ue.drx.emplace(*profile.drx, ue.config.resources.drx_offset, cell_.pattern());

  int guaranteed_kbps = 0;
  for (int i = 0; i < profile.channels.size(); ++i) {
    const lte::LogicalChannel& channel = profile.channels[i];
    ue.dl_guarantees[i] = RateGuarantee(channel.guaranteed_kbps, tti);
    guaranteed_kbps += channel.guaranteed_kbps;
    if (channel.guaranteed_kbps > 0) ue.guaranteed_groups |= 1U << channel.group;
  }
  // The eNB sees only whole uplink blocks, so it allows for their headers and for those that are lost.
  ue.ul_guarantee = RateGuarantee(guaranteed_kbps + guaranteed_kbps / 16, tti);
}

void UeTable::destroy(Ue& ue) {
  if (ue.seat) seats_[*ue.seat] = nullptr;
  if (ue.sps_seat) sps_seats_[*ue.sps_seat] = nullptr;
  by_rnti_[ue.rnti] = nullptr;
  ue.state = UeState::free;
  present_.erase(std::find(present_.begin(), present_.end(), &ue));
  free_.push_back(&ue);
}

Ue* UeTable::find(lte::Rnti rnti) const {
  Ue* ue = rnti < kSpsRntiOffset ? by_rnti_[rnti] : nullptr;
  return ue != nullptr && ue->state != UeState::leaving ? ue : nullptr;
}

}  // namespace ebb::mac
