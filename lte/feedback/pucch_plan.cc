// Which PUCCH format, resource and codebook a UE uses (TS 36.213 §7.3, §10.1).

#include "lte/feedback.h"
#include "lte/feedback/codebooks.h"
#include "lte/feedback/pattern_ack.h"

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;

/// What one PRB of format 3 holds.
constexpr int kFormat3Bits = 22;

class Planner {
 public:
  Planner(const Connection& connection, Tti tti, const AckWindow& window, const Periodic& periodic)
      : connection_(connection), window_(window), periodic_(periodic), codebooks_(connection, tti, window) {}

  std::optional<PucchPlan> plan() const {
    if (const auto joint = joint_report()) return joint;
    for (const AckItem& item : window_) {
      if (item.format3_resource) return format3(*item.format3_resource);
    }
    std::optional<PucchPlan> plan = format1_or_2();
    if (plan && tells_pattern_by_resource()) plan->pattern_by_resource = true;
    return plan;
  }

 private:
  bool is_tdd() const { return connection_.primary().is_tdd(); }
  bool requests() const { return periodic_.sr_occasion && periodic_.sr_positive; }
  bool tells_pattern_by_resource() const {
    return periodic_.sr_occasion && pattern_ack_of(connection_) == PatternAck::resource;
  }
  int report_resource() const { return connection_.csi_resource(periodic_.csi_stream).resource; }
  bool is_primary_only() const {
    return std::all_of(window_.begin(), window_.end(), [](const AckItem& item) { return item.cell == 0; });
  }

  /// With no HARQ-ACK yet.
  PucchPlan bare_format3(int resource) const {
    return {.format = PucchFormat::f3,
            .resources = {resource},
            .sr_bit = periodic_.sr_occasion,
            .pattern_bit = has_pattern_bit_in_format3(connection_, periodic_.sr_occasion),
            .carries_sr = requests(),
            .pattern_missed = periodic_.pattern_missed};
  }

  PucchPlan format3(int resource) const {
    PucchPlan plan = bare_format3(resource);
    const WideFormat3 wide = connection_.extensions.wide_format3;
    const int other_bits = plan.pucch(0, 0).ack_bits;
    const int ack_bits = codebooks_.unbundled_bits(codebooks_.whole());
    const bool bundle = exceeds_format3(connection_, ack_bits) || ack_bits + other_bits > 2 * kFormat3Bits;
    plan.codebook = codebooks_.by_dai(codebooks_.whole(), bundle);
    if (plan.codebook.bits() + other_bits > kFormat3Bits) plan.wide = wide;
    return plan;
  }

  /// The whole window goes along even if it is empty, so that the size is never in doubt.
  std::optional<PucchPlan> joint_report() const {
    if (periodic_.csi_bits == 0 || !is_joint_report(connection_, periodic_.csi_stream)) return std::nullopt;
    PucchPlan plan = bare_format3(report_resource());
    plan.csi_bits = periodic_.csi_bits;
    const int room = kFormat3Bits - plan.pucch(0, 0).ack_bits;
    const AckCodebook acks =
        codebooks_.by_dai(codebooks_.whole(), codebooks_.unbundled_bits(codebooks_.whole()) > room);
    if (acks.bits() <= room) {
      plan.codebook = acks;
    } else if (!window_.empty()) {
      return std::nullopt;
    }
    return plan;
  }

  std::optional<PucchPlan> format1_or_2() const {
    // A request displaces a report (§7.2.2).
    if (tells_pattern_by_resource() && periodic_.pattern_missed) {
      PucchPlan plan = on_request_resource(connection_.resources.pattern_ack);
      plan.pattern_missed = true;
      return plan;
    }
    if (requests()) {
      PucchPlan plan = on_request_resource(connection_.resources.sr.resource);
      plan.carries_sr = true;
      return plan;
    }
    if (has_room_for_report()) return report();
    return window_.empty() ? std::nullopt : acks_alone();
  }

  PucchPlan on_request_resource(int resource) const {
    PucchPlan plan{.format = PucchFormat::f1, .resources = {resource}};
    if (window_.empty()) return plan;
    if (is_tdd()) {
      plan.codebook = codebooks_.counted();
    } else if (selects_across_carriers(connection_)) {
      plan.codebook = codebooks_.by_dai(codebooks_.whole(), true);
    } else {
      plan.codebook = codebooks_.bundled(codebooks_.codewords());
    }
    plan.format = plan.codebook.bits() == 2 ? PucchFormat::f1b : PucchFormat::f1a;
    return plan;
  }

  bool has_room_for_report() const {
    if (periodic_.csi_bits == 0 || is_joint_report(connection_, periodic_.csi_stream)) return false;
    if (window_.empty()) return true;
    if (!connection_.profile.ack_with_csi || !is_primary_only()) return false;
    // One bit cannot show that the last of several DCIs was missed.
    if (pattern_ack_of(connection_) == PatternAck::format2) return window_.size() == 1 && !codebooks_.missed();
    return !uses_format3(connection_) || window_.size() == 1;
  }

  PucchPlan report() const {
    PucchPlan plan{.format = PucchFormat::f2, .resources = {report_resource()}, .csi_bits = periodic_.csi_bits};
    plan.pattern_bit = pattern_ack_of(connection_) == PatternAck::format2;
    plan.pattern_missed = plan.pattern_bit && periodic_.pattern_missed;
    if (!window_.empty()) {
      const bool counted = is_tdd() && !uses_format3(connection_) && !plan.pattern_bit;
      plan.codebook =
          counted ? codebooks_.counted() : codebooks_.bundled(plan.pattern_bit ? 1 : codebooks_.codewords());
    }
    // With the extended cyclic prefix, format 2 itself has these bits (TS 36.212 §5.2.3.4).
    const int bits = plan.pucch(0, 0).ack_bits;
    if (bits == 0 || connection_.primary().cyclic_prefix == CyclicPrefix::extended) return plan;
    plan.format = bits == 2 ? PucchFormat::f2b : PucchFormat::f2a;
    // So that the format 2a of a UE that missed its DCI reads as a NACK.
    plan.pattern_masks_ack = plan.pattern_bit && bits == 2;
    return plan;
  }

  std::optional<PucchPlan> acks_alone() const {
    const Lanes& lanes = codebooks_.lanes();
    if (selects_across_carriers(connection_)) return selection(codebooks_.across_carriers(lanes.longest()));
    if (uses_format3(connection_) && window_.size() > 1) return selection(codebooks_.sps_and_first_dci());
    if (connection_.profile.ack_mode == AckMode::multiplexing && lanes.longest() > 1)
      return selection(multiplexed());
    if (codebooks_.missed()) return std::nullopt;  // §10.2

    // On the resource of the last DCI, or of the SPS occasion where there is no DCI.
    const AckItem* last = window_.begin();
    for (const AckItem& item : window_) last = item.sps ? last : &item;
    const int bits = codebooks_.codewords();
    return PucchPlan{.format = bits == 2 ? PucchFormat::f1b : PucchFormat::f1a,
                     .resources = {last->resources[0]},
                     .codebook = codebooks_.bundled(bits)};
  }

  /// One channel a subframe. An adaptive UE has those that it shares with legacy UEs first, then those of K^A.
  AckCodebook multiplexed() const {
    const ServingCell& primary = connection_.cells[0];
    const Tti tti = codebooks_.lanes().ack_tti();
    const AssociationSet& set = association_set(primary.dl_reference, tti);
    AssociationSet order = association_set(primary.cell->pattern(), tti);
    order.erase_if([&](int k) { return std::find(set.begin(), set.end(), k) == set.end(); });
    if (primary.adaptive) {
      for (const int k : eimta_association_set(*primary.cell, tti)) order.push_back(k);
    }
    AckCodebook codebook = codebooks_.by_subframe(Coding::selection, order);
    if (connection_.profile.release < 10) codebook.tables = SelectionTables::release8;
    return codebook;
  }

  PucchPlan selection(const AckCodebook& codebook) const {
    PucchPlan plan{.format = PucchFormat::f1b, .codebook = codebook};
    // Where two carriers have a window each, the first two places of each are its channels.
    const bool has_halves = selects_across_carriers(connection_) && codebooks_.lanes().longest() > 1;
    const int length = codebook.positions / 2;
    for (int i = 0; i < window_.size(); ++i) {
      const AckItem& item = window_[i];
      const int own = item.resources.size() / (item.has_twin ? 2 : 1);
      const auto [first, second] = codebook.position[i];
      if (first == AckCodebook::kNowhere || own == 0) continue;
      if (!has_halves) {
        plan.resources[first] = item.resources[0];
        const bool has_second = second > first && (item.codewords == 2 || codebook.repeats);
        if (has_second && own == 2) plan.resources[second] = item.resources[1];
      } else if (const int place = first % length; place < 2) {
        plan.resources[first / length * 2 + place] = item.resources[own == 2 ? place : 0];
      }
    }
    return plan;
  }

  const Connection& connection_;
  const AckWindow& window_;
  const Periodic& periodic_;
  Codebooks codebooks_;
};

}  // namespace

std::optional<PucchPlan> plan_pucch(const Connection& connection, Tti tti, const AckWindow& window,
                                    const Periodic& periodic) {
  return Planner(connection, tti, window, periodic).plan();
}

}  // namespace ebb::lte
