#pragma once

#include <span>
#include <vector>

#include "mac/seating.h"
#include "mac/ue.h"

namespace ebb::mac {

/// Owns the UEs, their RNTIs and seats.
class UeTable {
 public:
  UeTable(std::span<const lte::Cell> cells, std::span<Carrier* const> carriers, const Settings& settings,
          const Seating& seating);

  /// A UE with a fresh RNTI, for a preamble that was answered in `tti`; null if every slot is taken.
  Ue* create(lte::Tti tti, float access_snr_db);
  /// Gives it a seat and its dedicated configuration; false if there is no room.
  bool admit(Ue& ue, const lte::UeProfile& profile);
  /// From here on the UE goes by that configuration.
  void connect(Ue& ue, lte::Tti tti) const;
  /// Starts a connected UE's Change; false if there is no room.
  bool propose(Ue& ue, const lte::UeProfile& profile);
  /// From here on the UE goes by its Change.
  void adopt(Ue& ue, lte::Tti tti) const;
  void destroy(Ue& ue);

  /// Null for an unknown RNTI, or a UE that is leaving.
  Ue* find(lte::Rnti rnti) const;
  Ue* at_seat(int seat) const { return seats_[seat]; }
  /// In the order of their coming.
  std::span<Ue* const> all() const { return present_; }
  int free_slots() const { return static_cast<int>(free_.size()); }

 private:
  /// Takes the seats that the profile needs and the UE lacks.
  std::optional<lte::UeConfig> configure(Ue& ue, lte::UeProfile profile);
  /// Links that the UE has, up to place `kept`, keep their state.
  void apply_config(Ue& ue, int kept, lte::Tti tti) const;

  std::span<const lte::Cell> cells_;
  std::span<Carrier* const> carriers_;
  const Settings& settings_;
  const Seating& seating_;
  std::vector<Ue> slots_;
  std::vector<Ue*> free_;
  std::vector<Ue*> present_;
  std::vector<Ue*> seats_;
  std::vector<Ue*> sps_seats_;
  std::vector<Ue*> by_rnti_;
  lte::Rnti next_rnti_;
};

/// Visits every UE, starting elsewhere in each subframe, for whatever is served first come, first served.
template <class Visit>
void for_each_in_turn(const UeTable& table, lte::Tti now, Visit visit) {
  constexpr int kStride = 7919;  // A prime, so that no pattern of subframes favours a UE.
  const std::span<Ue* const> ues = table.all();
  const size_t first =
      ues.empty() ? 0 : (now.count() + now.count() / lte::kSubframesPerFrame) * kStride % ues.size();
  for (Ue* ue : ues.subspan(first)) visit(*ue);
  for (Ue* ue : ues.first(first)) visit(*ue);
}

}  // namespace ebb::mac
