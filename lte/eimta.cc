#include "lte/eimta.h"

#include "lte/dci.h"

namespace ebb::lte {
namespace {

constexpr int kIndicatorBits = 3;

/// Whether `pattern` is uplink wherever `other` is.
bool keeps_uplink_of(Pattern pattern, Pattern other) {
  for (Tti tti; tti.count() < kSubframesPerFrame; ++tti) {
    if (other.has_uplink(tti) && !pattern.has_uplink(tti)) return false;
  }
  return true;
}

}  // namespace

bool is_eimta_pair(int sib1_config, int dl_reference) {
  const bool is_reference = dl_reference == 2 || dl_reference == 4 || dl_reference == 5;
  return is_reference && sib1_config != dl_reference &&
         keeps_uplink_of(Pattern(sib1_config), Pattern(dl_reference));
}

bool is_allowed_pattern(int sib1_config, int dl_reference, Pattern pattern) {
  // A special subframe goes with the uplink one after it, so the uplink subframes settle it.
  return keeps_uplink_of(Pattern(sib1_config), pattern) && keeps_uplink_of(pattern, Pattern(dl_reference));
}

Bounded<Pattern, Pattern::kTddConfigs> allowed_patterns(const Cell& cell) {
  if (!cell.eimta) return {cell.pattern()};
  Bounded<Pattern, Pattern::kTddConfigs> patterns;
  for (const int config : {0, 6, 1, 3, 2, 4, 5}) {
    if (is_allowed_pattern(cell.tdd.config, cell.eimta->dl_reference, Pattern(config))) {
      patterns.push_back(Pattern(config));
    }
  }
  return patterns;
}

bool is_flexible(const Cell& cell, Tti tti) {
  return cell.pattern().has_uplink(tti) && !is_fixed_uplink(cell, tti);
}

bool is_fixed_uplink(const Cell& cell, Tti tti) {
  return (cell.eimta ? Pattern(cell.eimta->dl_reference) : cell.pattern()).has_uplink(tti);
}

bool is_eimta_occasion(const Cell& cell, Tti tti) {
  if (!cell.eimta) return false;
  const int period = cell.eimta->period_ms;
  const int place = modulo(tti.count(), period);
  if (period == kSubframesPerFrame) return place == 0;
  return place == period - 10 || place == period - 5;
}

Tti eimta_period_start(const Cell& cell, Tti tti) {
  return tti - modulo(tti.count(), cell.eimta ? cell.eimta->period_ms : kSubframesPerFrame);
}

Tti eimta_governed_start(const Cell& cell, Tti tti) {
  const int period = cell.eimta ? cell.eimta->period_ms : kSubframesPerFrame;
  if (period == kSubframesPerFrame && tti.subframe() == 0) return tti;
  return eimta_period_start(cell, tti) + period;
}

Bits pack_eimta_dci(const Cell& cell, std::span<const Pattern> patterns) {
  Bits bits;
  for (const Pattern pattern : patterns) bits.append(pattern.index(), kIndicatorBits);
  const int size = dci_size(cell, DciFormat::f1c);
  assert(bits.size() <= size);
  bits.append(0, size - bits.size());
  return bits;
}

std::optional<Pattern> unpack_eimta_dci(const Bits& bits, int index) {
  if (kIndicatorBits * (index + 1) > bits.size()) return std::nullopt;
  const int config = static_cast<int>(bits.field(kIndicatorBits * index, kIndicatorBits));
  return config < Pattern::kTddConfigs ? std::optional(Pattern(config)) : std::nullopt;
}

}  // namespace ebb::lte
