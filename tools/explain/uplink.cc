// When a PUSCH is granted and acknowledged. The fields of format 0 are found out by reading sample grants.

#include "lte/control_region.h"
#include "lte/eimta.h"
#include "lte/feedback.h"
#include "lte/feedback/lanes.h"
#include "tools/explain/explanation.h"

namespace ebb::tools::explain {
namespace {

constexpr int kFieldValues = 4;

class Grants {
 public:
  Grants(const lte::Connection& connection, int place)
      : connection_(connection), place_(place), serving_(connection.cells[place]) {}

  /// A cross-carrier reference may have uplink subframes that the carrier lacks.
  bool has_pusch(lte::Tti tti) const {
    return serving_.ul_reference.has_uplink(tti) && serving_.cell->pattern().has_uplink(tti);
  }

  Pusch pusch(lte::Tti tti) const {
    const lte::PhichPlace phich = lte::phich_place(connection_, place_, tti, 0, 0);
    const lte::Cell& control = *connection_.cells[serving_.scheduled_by].cell;
    Pusch pusch{.subframe = tti.subframe(),
                .phich = phich.kind,
                .phich_k = static_cast<int>(phich.tti - tti),
                .i_phich = phich.resource.group / lte::phich_groups_per_unit(control),
                .round_trip_ms = static_cast<int>(lte::next_pusch_tti(serving_.ul_reference, tti) - tti),
                .flexible = lte::is_flexible(*serving_.cell, tti),
                .power_set = lte::power_set(connection_, place_, tti),
                .carries_uci = lte::carries_uci(connection_, place_, tti)};
    const bool indexed = lte::has_ul_index(serving_.ul_reference);
    for (int k = 1; k < lte::kSubframesPerFrame; ++k) {
      for (const int bit : {lte::kUlIndexMsb, lte::kUlIndexLsb}) {
        const auto meaning = read(tti - k, indexed ? bit : 0, 0);
        if (!meaning || meaning->ttis[0] != tti) continue;
        pusch.grants.push_back({(tti - k).subframe(), k, meaning->ul_index});
        pusch.request_is_tpc = read(tti - k, indexed ? bit : 0, 0, 1)->tpc_db != meaning->tpc_db;
        break;
      }
    }
    return pusch;
  }

  /// None where a format 0 in this subframe grants nothing.
  std::optional<Field> field(lte::Tti tti, int dmrs_field) const {
    Field field{.subframe = tti.subframe()};
    std::optional<lte::GrantMeaning> sample;
    int values = 0;
    for (int value = 0; value < kFieldValues; ++value) {
      std::vector<int>& granted = field.grants.emplace_back();
      const auto meaning = read(tti, value, dmrs_field);
      for (int i = 0; meaning && i < meaning->ttis.size(); ++i) {
        if (has_pusch(meaning->ttis[i])) granted.push_back(meaning->ttis[i].subframe());
      }
      if (granted.empty()) continue;
      sample = meaning;
      ++values;
    }
    if (!sample) return std::nullopt;
    if (sample->ul_index) {
      field.meaning = Field::Meaning::ul_index;
    } else if (sample->ul_dai) {
      field.meaning = Field::Meaning::ul_dai;
      field.counted = counted(tti, sample->ttis[0]);
    } else if (!serving_.ul_reference.is_fdd()) {
      field.meaning = values == 1 ? Field::Meaning::zero : Field::Meaning::tpc;
    }
    return field;
  }

 private:
  std::optional<lte::GrantMeaning> read(lte::Tti tti, int value, int dmrs_field, int csi_request = 0) const {
    lte::Dci dci{.format = lte::DciFormat::f0};
    (lte::has_ul_index(serving_.ul_reference) ? dci.ul_index : dci.dai) = value;
    dci.dmrs_field = dmrs_field;
    dci.csi_request = csi_request;
    return lte::read_grant(connection_, place_, tti, true, dci);
  }

  /// A subframe is covered if an assignment in it, made or still to come, would change the DAI.
  std::vector<int> counted(lte::Tti now, lte::Tti pusch_tti) const {
    Numbers times;
    const lte::Lanes lanes(connection_, pusch_tti);
    for (int lane = 0; lane < lanes.size(); ++lane) {
      for (const lte::LaneSlot slot : lanes[lane]) {
        const lte::AckWindow one = {{.tti = pusch_tti - slot.k, .cell = slot.cell}};
        const bool sent = one[0].tti <= now;
        if (lte::uplink_dai(connection_, sent ? one : lte::AckWindow{}, sent ? lte::AckWindow{} : one, now,
                            pusch_tti) == 1) {
          insert(times, -slot.k);
        }
      }
    }
    for (int& time : times) time = (pusch_tti + time).subframe();
    return times;
  }

  const lte::Connection& connection_;
  int place_;
  const lte::ServingCell& serving_;
};

void cite(Serving& serving, bool crossed) {
  const lte::Pattern reference = serving.cell.ul_reference;
  serving.field_clause = "TS 36.212 §5.3.3.1.1";
  if (reference.is_fdd()) {
    serving.pusch_clause = "TS 36.213 §8.0, §9.1.2";
    return;
  }
  serving.pusch_clause =
      std::string("TS 36.213 §8.0, ") + (crossed ? "Table 8-0A, " : "") + "Table 8-2, Table 9.1.2-1";
  serving.field_clause += lte::has_ul_index(reference) ? "; TS 36.213 §8.0" : "; TS 36.213 §7.3.2";
}

}  // namespace

Serving serving_of(const lte::Connection& connection, int place) {
  const lte::ServingCell& cell = connection.cells[place];
  Serving serving{cell, connection.cells[cell.scheduled_by].carrier};
  const Grants grants(connection, place);
  for (int n = 0; cell.has_uplink && n < lte::kSubframesPerFrame; ++n) {
    const lte::Tti tti(2 * lte::kSubframesPerFrame + n);
    if (grants.has_pusch(tti)) serving.puschs.push_back(grants.pusch(tti));
    const std::optional<Field> even = grants.field(tti, 0);
    const std::optional<Field> odd = grants.field(tti, 1);
    const bool differ = even && odd && even->meaning != odd->meaning;
    if (even) serving.fields.push_back(*even);
    if (!differ) continue;
    serving.fields.back().odd_shift = false;
    serving.fields.emplace_back(*odd).odd_shift = true;
  }
  cite(serving, cell.scheduled_by != place);
  return serving;
}

}  // namespace ebb::tools::explain
