#include "lte/prach_choice.h"

#include "lte/eimta.h"
#include "lte/prach.h"

namespace ebb::lte {
namespace {

constexpr int kDefaultPrachIndex = 3;

struct PrachUse {
  int opportunities = 0;
  bool reachable = false;  // Under every pattern.
};

PrachUse prach_use(Cell cell, int index) {
  if (!is_prach_index_allowed(cell, index)) return {};
  cell.prach.config_index = index;
  PrachUse use{.reachable = prach_reachable(cell, std::array{allowed_patterns(cell).back()})};
  for (int n = 0; n < kPrachCycle; ++n) use.opportunities += prach_occasions(cell, Tti(n)).size();
  return use;
}

}  // namespace

bool prach_reachable(const Cell& cell, std::span<const Pattern> patterns) {
  const PreambleFormat format = preamble_format(cell);
  for (const Pattern pattern : patterns) {
    for (Tti tti(0); tti < Tti(kPrachCycle); ++tti) {
      const bool open =
          format.number == 4 ? pattern.is_special(tti) : pattern.has_uplink(tti + format.subframes - 1);
      if (open && !prach_occasions(cell, tti).empty()) return true;
    }
  }
  return false;
}

int auto_prach_index(const Cell& cell) {
  constexpr int kFormat0Indices = 20;
  constexpr int kFormat4EachFrame = 51;
  const bool uppts = cell.is_tdd() && prach_use(cell, kFormat4EachFrame).reachable;
  // Six PRBs leave no room for a PUCCH beside a preamble, so it goes in UpPTS or in every other frame.
  if (cell.prbs == kPrachPrbs && uppts) return kFormat4EachFrame;
  // An index that reaches subframe 2 of configuration 0 would fill most of the others too.
  if (cell.prbs == kPrachPrbs && cell.eimta) return 0;
  // Nor should it take from every uplink subframe, where a frame has only one.
  const int wanted = cell.is_tdd() && (cell.prbs == kPrachPrbs || cell.tdd.config == 5) ? 1 : 2;

  const auto suits = [&](int index, int most) {
    const PrachUse use = prach_use(cell, index);
    return use.reachable && use.opportunities >= wanted && use.opportunities <= most;
  };
  if (suits(kDefaultPrachIndex, wanted)) return kDefaultPrachIndex;
  for (int most = wanted; most <= kPrachCycle; ++most) {
    for (int index = 0; index < kFormat0Indices; ++index) {
      if (suits(index, most)) return index;
    }
    if (uppts) return kFormat4EachFrame;
  }
  return 0;
}

}  // namespace ebb::lte
