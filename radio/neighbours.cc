#include "radio/neighbours.h"

#include <cmath>

#include "radio/support.h"

namespace ebb::radio {
namespace {

enum Draw { kPattern, kDownlinkLoad, kUplinkLoad };

uint64_t draw(uint64_t seed, Draw what, int64_t index) { return derive_seed(derive_seed(seed, what), index); }

float power_of(const std::optional<float>& db) { return db ? std::pow(10.F, *db / 10) : 0; }

}  // namespace

Neighbours::Neighbours(std::span<const NeighbourSettings> all, int carrier, const lte::Cell& cell,
                       uint64_t seed)
    : is_tdd_(cell.is_tdd()) {
  for (int i = 0; i < length(all); ++i) {
    if (all[i].carrier == carrier) neighbours_.push_back({all[i], derive_seed(~seed, i)});
  }
}

lte::Pattern Neighbours::pattern_of(const Neighbour& neighbour, lte::Tti tti) {
  const NeighbourSettings& settings = neighbour.settings;
  const int64_t period = floor_divide(tti.count(), settings.period_ms);
  const int64_t turn =
      settings.random ? static_cast<int64_t>(draw(neighbour.seed, kPattern, period) >> 1) : period;
  return lte::Pattern(settings.patterns[lte::modulo(turn, length(settings.patterns))]);
}

Neighbours::Rise Neighbours::rise(lte::Tti tti) const {
  Rise rise;
  for (const Neighbour& neighbour : neighbours_) {
    const NeighbourSettings& settings = neighbour.settings;
    const lte::Pattern pattern = is_tdd_ ? pattern_of(neighbour, tti) : lte::Pattern::fdd();
    const auto sends = [&](Draw what, float load) {
      return static_cast<float>(draw(neighbour.seed, what, tti.count()) >> 40) * 0x1p-24F < load;
    };
    if (pattern.has_downlink(tti) && sends(kDownlinkLoad, settings.dl_load)) {
      rise.at_ue += power_of(settings.enb_to_ue_db);
      // Its DwPTS is over before our UpPTS begins.
      if (is_tdd_ && !pattern.is_special(tti)) rise.at_enb += power_of(settings.enb_to_enb_db);
    }
    if (pattern.has_uplink(tti) && sends(kUplinkLoad, settings.ul_load)) {
      rise.at_enb += power_of(settings.ue_to_enb_db);
      if (is_tdd_) rise.at_ue += power_of(settings.ue_to_ue_db);
    }
  }
  return rise;
}

}  // namespace ebb::radio
