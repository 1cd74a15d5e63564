// HARQ-ACK on a PUSCH (TS 36.213 §7.3.1, §7.3.2).

#include "lte/feedback.h"
#include "lte/feedback/codebooks.h"
#include "lte/feedback/pattern_ack.h"
#include "lte/feedback/split_codebook.h"

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;

/// Whether §7.3.2.1 applies, and not §7.3.2.2.
bool has_one_configuration(const Connection& connection) {
  return std::all_of(connection.cells.begin(), connection.cells.end(), [&](const ServingCell& serving) {
    return !serving.adaptive && serving.cell->pattern() == connection.primary().pattern();
  });
}

/// With one configuration, no window outlasts its grant.
bool is_split(const Connection& connection) {
  return connection.extensions.pusch_codebook == PuschCodebook::split && !has_one_configuration(connection);
}

/// B_c.
LaneSizes granted_sizes(const Codebooks& codebooks, const UplinkDai& dai) {
  const Lanes& lanes = codebooks.lanes();
  const Connection& connection = lanes.connection();
  // Only a window of configuration 5 can hold more than the DAI counts.
  const int count =
      lanes.longest() > 4 ? unwrapped_dai(dai.value, codebooks.most_items(lanes.ack_tti())) : dai.value;
  LaneSizes sizes{};
  for (int lane = 0; lane < lanes.size(); ++lane) {
    if (is_split(connection)) {
      sizes[lane] = split_subframes(lanes, lane, dai.value, codebooks.most_items(dai.tti), dai.tti);
    } else {
      sizes[lane] =
          std::min(count, has_one_configuration(connection) ? kMaxAckWindow : lanes.pdsch_subframes(lane));
    }
  }
  return sizes;
}

AckCodebook across_carriers(const Codebooks& codebooks, const std::optional<UplinkDai>& dai) {
  const Lanes& lanes = codebooks.lanes();
  int length = lanes.longest();
  if (dai) {
    const LaneSizes sizes = granted_sizes(codebooks, *dai);
    length = is_split(lanes.connection()) ? std::max(sizes[0], sizes[1]) : dai->value;
    if (length <= 2) return codebooks.by_dai(sizes, length == 2);
  }
  AckCodebook codebook = codebooks.across_carriers(length);
  codebook.coding = length > 2 ? Coding::run_bits : Coding::bits;
  return codebook;
}

PuschAckPlan bundled(const Codebooks& codebooks, const std::optional<UplinkDai>& dai) {
  const Lanes& lanes = codebooks.lanes();
  const int items = codebooks.window().size();
  const bool bundling = lanes.connection().profile.ack_mode == AckMode::bundling;
  PuschAckPlan plan{codebooks.bundled(bundling || items == 0 ? lanes.codewords(0) : codebooks.codewords())};
  if (dai) plan.codebook.missed = dai->value != dai_of(items);
  if (bundling) plan.bundled = dai ? dai->value + (plan.codebook.missed ? 2 : 0) : items;
  return plan;
}

PuschAckPlan choose(const Codebooks& codebooks, const std::optional<UplinkDai>& dai) {
  const Lanes& lanes = codebooks.lanes();
  const Connection& connection = lanes.connection();
  if (!connection.primary().is_tdd()) {
    return {lanes.size() > 1 ? codebooks.by_dai(codebooks.whole(), false)
                             : codebooks.bundled(codebooks.codewords())};
  }
  if (uses_format3(connection)) {
    const LaneSizes sizes = dai ? granted_sizes(codebooks, *dai) : codebooks.whole();
    return {codebooks.by_dai(sizes, exceeds_format3(connection, codebooks.unbundled_bits(sizes)))};
  }
  if (selects_across_carriers(connection)) return {across_carriers(codebooks, dai)};
  if (connection.profile.ack_mode == AckMode::bundling || lanes.longest() == 1) return bundled(codebooks, dai);
  // §7.3.2.2 has no rule for channel selection on one adaptive carrier, so that of §7.3.2.1 serves.
  if (dai)
    return {
        codebooks.by_dai(is_split(connection) ? granted_sizes(codebooks, *dai) : LaneSizes{dai->value}, true)};
  return {
      codebooks.by_subframe(Coding::bits, association_set(connection.cells[0].dl_reference, lanes.ack_tti()))};
}

}  // namespace

int uplink_dai(const Connection& connection, const AckWindow& sent, const AckWindow& to_come, Tti now,
               Tti tti) {
  const Lanes lanes(connection, tti);
  LaneSizes items{};
  for (const AckItem& item : sent)
    items[lanes.lane_of(item)] += !is_split(connection) || item.tti <= now ? 1 : 0;
  if (!is_split(connection)) {
    for (const AckItem& item : to_come) ++items[lanes.lane_of(item)];
  }
  return dai_of(*std::max_element(items.begin(), items.end()));
}

PuschAckPlan plan_pusch_ack(const Connection& connection, Tti tti, const AckWindow& window,
                            std::optional<UplinkDai> dai) {
  if (window.empty() && (!dai || dai->value == 4)) return {};
  const Codebooks codebooks(connection, tti, window);
  if (codebooks.lanes().longest() == 0) return {};
  PuschAckPlan plan = choose(codebooks, dai);
  plan.pattern_bit = plan.codebook.bits() > 0 && has_pattern_bit_on_pusch(connection);
  return plan;
}

Bits encode_pusch_ack(const PuschAckPlan& plan, const AckWindow& window, bool pattern_missed) {
  Bits bits = encode_acks(plan.codebook, window).value_or(Selection{}).bits;
  if (plan.pattern_bit) bits.push_back(!pattern_missed);
  return bits;
}

std::optional<bool> decode_pusch_ack(const PuschAckPlan& plan, const Bits& bits, AckWindow& window) {
  decode_acks(plan.codebook, {0, bits}, window);
  if (!plan.pattern_bit || bits.size() < plan.bits()) return std::nullopt;
  return !bits[plan.bits() - 1];
}

uint64_t known_zeros(const PuschAckPlan& plan, const AckWindow& window) {
  return unused_bits(plan.codebook, window);
}

}  // namespace ebb::lte
