#include <algorithm>

#include "config/sections/extensions.h"
#include "config/sections/ue.h"

namespace ebb::config {
namespace {

using lte::Cell;
using lte::UeProfile;

bool has_subframe_sets(const Cell& cell) { return cell.eimta && cell.eimta->subframe_sets; }
bool has_second_csi_set(const Cell& cell) {
  return has_subframe_sets(cell) && cell.eimta->second_csi_set != 0U;
}
bool has_second_power_set(const Cell& cell) {
  return has_subframe_sets(cell) && cell.eimta->second_power_set != 0U;
}
bool has_two_epdcch_sets(const Cell& cell) { return cell.epdcch && cell.epdcch->sets.size() == 2; }

class Checker {
 public:
  Checker(Rules& rules, const lte::Extensions& extensions, const sim::Scenario& scenario)
      : rules_(rules), with_(extensions), scenario_(scenario), primary_(scenario.cells.front()) {}

  void check_adaptive() {
    const bool adaptive = any_cell([](const Cell& cell) { return cell.eimta.has_value(); });
    needs(with_.flexible_ack_resources, primary_.eimta.has_value(), "`eimta` on the primary carrier");
    needs(with_.ul_dai_in_config0,
          any_cell([](const Cell& cell) { return cell.eimta && cell.tdd.config == 0; }),
          "a cell with `eimta` and `tdd.config` 0, the only one whose grants have no DAI");
    needs(with_.idle_ul_dai, any_cell([](const Cell& cell) { return cell.eimta && cell.tdd.config != 0; }),
          "a cell with `eimta` whose `tdd.config` is not 0, so that its grants have a DAI");
    const bool power_sets = any_cell(has_second_power_set);
    needs(with_.uci_on_pusch, adaptive, "a cell with `eimta`");
    needs(with_.uci_on_pusch, power_sets || with_.uci_on_pusch != lte::UciOnPusch::first_set, kPowerSets);
    needs(with_.second_set_aperiodic_csi, power_sets || with_.uci_on_pusch != lte::UciOnPusch::always,
          kPowerSets);
    needs(with_.wide_format3, primary_.is_tdd() && is_aggregated(),
          "several TDD carriers, since one never has more than 22 bits");
    wants(
        with_.wide_format3,
        [](const UeProfile& ue) {
          return is_format3(ue) && ue.carriers.size() > 1 && ue.transmission_mode >= 3;
        },
        "format3, several carriers and two codewords");

    needs(with_.pattern_ack, adaptive, "a cell with `eimta`");
    needs(with_.pattern_ack, with_.pattern_ack != lte::PatternAck::cqi || has_second_csi_set(primary_),
          kCsiSets);
    needs(with_.pattern_ack,
          with_.pattern_ack != lte::PatternAck::format2 || with_.joint_csi == lte::JointCsi::off,
          "reports in format 2, which `joint_csi` moves to format 3");
    needs(with_.pattern_ack, with_.pattern_ack != lte::PatternAck::cqi || with_.joint_csi == lte::JointCsi::off,
          "a CQI of the second set's own, where `joint_csi` sends only a step");
    if (with_.pattern_ack == lte::PatternAck::format3)
      wants(with_.pattern_ack, is_format3, "`ack_mode: format3`");
  }

  void check_csi_sets() {
    const bool csi_sets = any_cell(has_second_csi_set);
    needs(with_.joint_csi, has_second_csi_set(primary_), kCsiSets);
    needs(with_.second_set_modulation, csi_sets, kCsiSets);
    const std::optional<int>& mode = with_.second_set_transmission_mode;
    needs(mode, csi_sets, kCsiSets);
    needs(mode,
          mode == 1 || !any_cell([](const Cell& cell) { return has_second_csi_set(cell) && cell.ports == 1; }),
          "`ports: 2` in each cell that has a second set");
    needs(mode, mode < 3 || !any_ue([](const ue::Settings& ue) {
                  return ue.rx_antennas == 1 || ue.profile.category == 1;
                }),
          "UEs that take two layers: with `rx_antennas: 2`, and not of category 1");
    needs(with_.second_set_modulation,
          with_.second_set_modulation != lte::Modulation::qam256 ||
              !any_ue([](const ue::Settings& ue) { return !takes_qam256(ue.profile.category); }),
          "UEs whose category takes the blocks of 256QAM");
  }

  void check_epdcch() {
    // Only the primary's EPDCCH leads to PUCCH resources.
    constexpr const char* kTwoSets = "two `epdcch.sets` on the primary carrier";
    needs(with_.epdcch_tie_break, has_two_epdcch_sets(primary_), kTwoSets);
    needs(with_.epdcch_stacking, has_two_epdcch_sets(primary_), kTwoSets);
    const auto monitors = [](const UeProfile& ue) { return ue.epdcch; };
    wants(with_.epdcch_tie_break, monitors, "`control: epdcch`");
    wants(with_.epdcch_stacking, monitors, "`control: epdcch`");
  }

  void check_aggregation() {
    const bool differ =
        any_cell([&](const Cell& cell) { return cell.eimta || cell.pattern() != primary_.pattern(); });
    needs(with_.pusch_codebook, differ,
          "carriers of different configurations, or `eimta`, or else no window outlasts its grant");
    needs(with_.ack_windows, is_aggregated() && differ,
          "carriers of different configurations, whose windows differ in size");
    wants(
        with_.ack_windows, [](const UeProfile& ue) { return ue.carriers.size() == 2 && !is_format3(ue); },
        "two carriers and `ack_mode: multiplexing`");
    needs(with_.phich_overlay, is_aggregated() && differ,
          "carriers of different configurations, or else no PHICH is ever missing");
    wants(
        with_.phich_overlay, [](const UeProfile& ue) { return ue.cross_carrier && ue.ul_aggregation; },
        "`cross_carrier` and `ul_aggregation`");
    needs(with_.overlay_mapping, with_.phich_overlay, "`phich_overlay`");
    needs(with_.overlay_boost_db, with_.phich_overlay, "`phich_overlay`");
  }

 private:
  static constexpr const char* kCsiSets = "a cell with `eimta` and a second CSI set";
  static constexpr const char* kPowerSets = "a cell with `eimta` and a second power-control set";

  static bool is_format3(const UeProfile& ue) { return ue.ack_mode == lte::AckMode::format3; }
  bool is_aggregated() const { return scenario_.cells.size() > 1; }

  bool any_cell(const std::function<bool(const Cell&)>& predicate) const {
    return std::any_of(scenario_.cells.begin(), scenario_.cells.end(), predicate);
  }
  /// Of those that the extensions apply to.
  bool any_ue(const std::function<bool(const ue::Settings&)>& predicate) const {
    return std::any_of(scenario_.ues.begin(), scenario_.ues.end(), [&](const sim::UeSetup& ue) {
      return ue.settings.profile.release >= 12 && ue.settings.profile.extensions && predicate(ue.settings);
    });
  }

  // The standard's way is each variable's zero.
  template <class T>
  void needs(const T& variable, bool is_met, std::string_view what) const {
    if (is_met || variable == T{}) return;
    const Key& key = rules_.key(variable);
    rules_.refuse(variable, fmt::format("{} needs {}", key.settings().brief(), what), key.default_text());
  }
  template <class T>
  void wants(const T& variable, bool (*uses_it)(const UeProfile&), std::string_view what) {
    if (variable == T{} || any_ue([&](const ue::Settings& ue) { return uses_it(ue.profile); })) return;
    rules_.warn(variable, fmt::format("no UE of the file uses this, which takes {}", what));
  }

  Rules& rules_;
  const lte::Extensions& with_;
  const sim::Scenario& scenario_;
  const Cell& primary_;
};

}  // namespace

void check_extensions(Rules& rules, const lte::Extensions& extensions, const sim::Scenario& scenario) {
  Checker checker(rules, extensions, scenario);
  checker.check_adaptive();
  checker.check_csi_sets();
  checker.check_epdcch();
  checker.check_aggregation();
}

}  // namespace ebb::config
