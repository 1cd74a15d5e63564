#include "mac/ue_table.h"

#include <algorithm>
#include <utility>

#include "mac/carrier.h"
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

UeTable::UeTable(std::span<const lte::Cell> cells, std::span<Carrier* const> carriers, const Settings& settings,
                 const Seating& seating)
    : cells_(cells),
      carriers_(carriers),
      settings_(settings),
      seating_(seating),
      slots_(ue_slots(settings)),
      seats_(settings.max_ues),
      sps_seats_(settings.population.dl_sps_ues),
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

  ue.connection = lte::initial_connection(cells_[0]);
  ue.alignment = TimeAlignment(settings_.time_alignment_ms, tti);
  Link& link = carriers_[0]->make_link(slot);
  link.dl.fill(DlLink(cells_[0].prbs, access_snr_db));
  link.ul.fill(UlLink(cells_[0].prbs, access_snr_db));
  ue.links[0] = &link;
  ue.pucch_power = PowerLoop(access_snr_db);
  return &ue;
}

std::optional<lte::UeConfig> UeTable::configure(Ue& ue, lte::UeProfile profile) {
  const auto is_foreign = [&](int carrier) { return carrier >= std::ssize(cells_); };
  if (std::any_of(profile.carriers.begin(), profile.carriers.end(), is_foreign)) return std::nullopt;
  const lte::Connection connection = lte::connection_of(cells_, {profile});
  if (!seating_.suits(connection)) return std::nullopt;
  const bool needs_sps_seat = profile.dl_sps && !ue.sps_seat;
  if (needs_sps_seat && std::count(sps_seats_.begin(), sps_seats_.end(), nullptr) == 0) return std::nullopt;
  if (!ue.seat) ue.seat = take_first_free(seats_, ue);
  if (!ue.seat) return std::nullopt;
  if (needs_sps_seat) ue.sps_seat = take_first_free(sps_seats_, ue);

  std::sort(profile.channels.begin(), profile.channels.end(), [](const auto& a, const auto& b) {
    return std::pair(a.priority, a.lcid) < std::pair(b.priority, b.lcid);
  });
  lte::UeConfig config{profile, seating_.resources(*ue.seat, ue.sps_seat, connection)};
  if (profile.dl_sps || profile.ul_sps) config.resources.sps_rnti = ue.rnti + kSpsRntiOffset;
  return config;
}

bool UeTable::admit(Ue& ue, const lte::UeProfile& profile) {
  const std::optional<lte::UeConfig> config = configure(ue, profile);
  if (!config) return false;
  ue.config = *config;
  // Its first scheduling request may come before its setup is acknowledged.
  ue.connection.resources = ue.config.resources;
  return true;
}

void UeTable::connect(Ue& ue, lte::Tti tti) const {
  ue.state = UeState::connected;
  ue.last_heard = tti;
  // A UE answers its setup, so it need not ask first.
  ue.ul_backlog.on_request();
  apply_config(ue, 0, tti);
}

bool UeTable::propose(Ue& ue, const lte::UeProfile& profile) {
  const auto& had = ue.config.profile.carriers;
  const bool keeps_carriers =
      had.size() <= profile.carriers.size() && std::equal(had.begin(), had.end(), profile.carriers.begin());
  const std::optional<lte::UeConfig> config = keeps_carriers ? configure(ue, profile) : std::nullopt;
  if (config) ue.change = {lte::connection_of(cells_, *config)};
  return config.has_value();
}

void UeTable::adopt(Ue& ue, lte::Tti tti) const {
  ue.config = std::exchange(ue.change, std::nullopt)->config();
  ue.provisional = false;
  if (!ue.config.profile.dl_sps) ue.dl_sps = {};
  if (!ue.config.profile.ul_sps) ue.ul_sps = {};
  // It has not been listening for the pattern.
  ue.informed_until = {};
  apply_config(ue, ue.connection.cells.size(), tti);
}

void UeTable::apply_config(Ue& ue, int kept, lte::Tti tti) const {
  const lte::UeProfile& profile = ue.config.profile;
  ue.connection = lte::connection_of(cells_, ue.config);
  ue.drx.reset();
  if (profile.drx) ue.drx.emplace(*profile.drx, ue.config.resources.drx_offset, cells_[0].pattern());

  const float snr_db = ue.primary().ul[0].level_db();
  for (int place = 0; place < ue.connection.cells.size(); ++place) {
    const lte::ServingCell& serving = ue.connection.cells[place];
    Link*& link = ue.links[serving.carrier];
    if (link == nullptr) link = &carriers_[serving.carrier]->make_link(ue.slot);
    link->place = place;
    link->control = carriers_[ue.connection.cells[serving.scheduled_by].carrier];
    link->dl[1] = DlLink(serving.cell->prbs, snr_db);
    link->ul[1] =
        UlLink(serving.cell->prbs, snr_db + (serving.adaptive ? serving.cell->eimta->second_set_power_db : 0));
    if (place < kept) continue;
    link->dl[0] = link->dl[1];
    link->ul[0] = UlLink(serving.cell->prbs, snr_db);
  }

  ue.guaranteed_groups = 0;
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
