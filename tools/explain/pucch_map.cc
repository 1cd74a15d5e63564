// What lies where on the primary carrier's PUCCH.

#include <algorithm>
#include <array>
#include <map>

#include "lte/prach.h"
#include "lte/pucch_resource.h"
#include "tools/explain/explanation.h"

namespace ebb::tools::explain {
namespace {

struct UseFacts {
  const char* key;
  const char* purpose;
  int format;
  const char* tdd_clause;
  const char* fdd_clause = tdd_clause;
};
// In the order of Use.
constexpr std::array<UseFacts, 12> kUses = {{
    {"csi", "periodic CSI", 2, "TS 36.213 §7.2.2"},
    {"format3", "HARQ-ACK in format 3", 3, "TS 36.213 §10.1.3.2.2", "TS 36.213 §10.1.2.2.2"},
    {"joint_csi", "CSI of both sets", 3, "extensions.joint_csi"},
    {"scheduling_requests", "scheduling requests", 1, "TS 36.213 §10.1.5"},
    {"sps", "HARQ-ACK of SPS", 1, "TS 36.213 §10.1.3.1", "TS 36.213 §10.1.2.1"},
    {"pattern_acks", "a missed eIMTA DCI", 1, "extensions.pattern_ack"},
    {"flexible_acks", "HARQ-ACK of K^A, by TPC", 1, "extensions.flexible_ack_resources"},
    {"secondary_acks", "HARQ-ACK of a secondary", 1, "TS 36.213 §10.1.3.2.1", "TS 36.213 §10.1.2.2.1"},
    {"cces", "HARQ-ACK, by CCE", 1, "TS 36.213 §10.1.3.1", "TS 36.213 §10.1.2.1"},
    {"flexible_cces", "HARQ-ACK of K^A, by CCE", 1, "TS 36.213 Table 10.1.3.1-1A"},
    {"epdcch_set_0", "HARQ-ACK, by ECCE of set 0", 1, "TS 36.213 §10.1.3.1", "TS 36.213 §10.1.2.1"},
    {"epdcch_set_1", "HARQ-ACK, by ECCE of set 1", 1, "TS 36.213 §10.1.3.1", "TS 36.213 §10.1.2.1"},
}};

Numbers numbers_of(lte::PrbSet prbs) {
  Numbers numbers;
  for (int prb = 0; prb < lte::kMaxPrbs; ++prb) {
    if (prbs.contains(prb)) numbers.push_back(prb);
  }
  return numbers;
}

class Map {
 public:
  explicit Map(const lte::Cell& cell) : cell_(cell) {}

  /// Subframes that have the same resources for one use share a region.
  void add(Use use, const Numbers& resources, const Numbers& subframes, std::optional<int> period_ms = {}) {
    if (resources.empty()) return;
    for (Region& known : regions_) {
      if (known.use != use || known.resources != resources) continue;
      for (const int n : subframes) insert(known.subframes, n);
      return;
    }
    const UseFacts& facts = kUses[static_cast<size_t>(use)];
    Region& region =
        regions_.emplace_back(Region{use, facts.purpose, facts.format, subframes, period_ms, resources});
    region.clause = cell_.is_tdd() ? facts.tdd_clause : facts.fdd_clause;
    const auto format =
        std::array{lte::PucchFormat::f1, lte::PucchFormat::f2, lte::PucchFormat::f3}[facts.format - 1];
    lte::PrbSet prbs;
    for (const int resource : resources) {
      // The scheduler never uses a CCE whose resource lies beyond the carrier.
      const int pair = lte::pucch_index(cell_, format, resource);
      if (pair >= cell_.prbs) continue;
      insert(region.pairs, pair);
      prbs |= lte::pucch_prbs(cell_, pair);
    }
    region.prbs = numbers_of(prbs);
  }

  const std::vector<Region>& regions() const { return regions_; }

 private:
  const lte::Cell& cell_;
  std::vector<Region> regions_;
};

void add_dedicated(Map& map, const lte::PucchLayout& layout, const Numbers& ack_subframes,
                   const Numbers& release12_subframes) {
  const auto spread = [](lte::ResourcePool pool, int step = 1) {
    Numbers resources;
    for (int i = pool.first; i < pool.end(); ++i) resources.push_back(i * step);
    return resources;
  };
  const auto format3 = [&](lte::ResourcePool pool) {
    Numbers resources;
    for (const int index : spread(pool)) {
      insert(resources, layout.format3_resource(index));
      if (layout.wide_format3) insert(resources, layout.format3_resource(index) + lte::kWideFormat3Step);
    }
    return resources;
  };
  const Numbers periodic(layout.subframes.begin(), layout.subframes.end());
  map.add(Use::csi, spread({0, layout.csi.per_occasion}, layout.csi_step), periodic, layout.csi.period);
  map.add(Use::format3, format3(layout.format3_acks), release12_subframes);
  map.add(Use::joint_csi, format3(layout.joint_reports), periodic, layout.csi.period);
  map.add(Use::requests, spread(layout.requests), periodic, layout.sr.period);
  map.add(Use::sps, spread(layout.sps), ack_subframes);
  map.add(Use::pattern_acks, spread(layout.pattern_acks), periodic, layout.sr.period);
  map.add(Use::flexible_acks, spread(layout.flexible_acks), release12_subframes);
  map.add(Use::secondary_acks, spread(layout.secondary_acks), release12_subframes);
}

}  // namespace

const char* key_of(Use use) { return kUses[static_cast<size_t>(use)].key; }

std::vector<Region> pucch_map(const lte::Cell& primary, const lte::Population& population,
                              const std::vector<Kind>& kinds) {
  Numbers ack_subframes;
  Numbers release12_subframes;
  std::map<std::pair<Use, int>, Numbers> led_to;
  for (const Kind& kind : kinds) {
    for (const AckSubframe& ack : kind.acks) {
      insert(ack_subframes, ack.subframe);
      if (kind.profile.release >= 12) insert(release12_subframes, ack.subframe);
      for (const Acknowledged& one : ack.window) {
        for (const Lead& lead : one.leads) {
          for (const int resource : lead.resources) insert(led_to[{lead.use, ack.subframe}], resource);
        }
      }
    }
  }
  Map map(primary);
  add_dedicated(map, lte::pucch_layout(primary, population), ack_subframes,
                release12_subframes.empty() ? ack_subframes : release12_subframes);
  for (const auto& [where, resources] : led_to) map.add(where.first, resources, {where.second});
  return map.regions();
}

Numbers prach_prbs_of(const lte::Cell& primary) {
  lte::PrbSet prbs;
  for (lte::Tti tti; tti < lte::Tti(2 * lte::kSubframesPerFrame); ++tti) {
    if (primary.pattern().has_uplink(tti)) prbs |= lte::prach_prbs(primary, tti);
  }
  return numbers_of(prbs);
}

}  // namespace ebb::tools::explain
