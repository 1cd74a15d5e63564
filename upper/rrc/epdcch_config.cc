#include "upper/rrc/elements.h"

#include <bit>

namespace ebb::rrc {
namespace {

constexpr unsigned kEverySubframe = 0x3FF;

uint64_t binomial(int n, int k) {
  if (n < k) return 0;
  uint64_t ways = 1;
  for (int i = 1; i <= k; ++i) ways = ways * static_cast<uint64_t>(n - k + i) / static_cast<uint64_t>(i);
  return ways;
}

// resourceBlockAssignment, the combinatorial index of TS 36.213 §9.1.4.4. That counts PRBs from 1.
void describe_prbs(Uper& io, lte::Bounded<int, 8>& prbs, int cell_prbs) {
  int count = prbs.size();
  io.enumerated(count, {2, 4, 8});
  prbs.resize(count);
  uint64_t index = 0;
  for (int i = 0; i < count; ++i) index += binomial(cell_prbs - 1 - prbs[i], count - i);
  const uint64_t indices = binomial(cell_prbs, count);
  index = io.bits(index, io.number(static_cast<int>(std::bit_width(indices - 1)), 4, 38));
  io.require(index < indices);
  for (int i = 0, prb = 0; i < count && io.ok(); ++i, ++prb) {
    while (binomial(cell_prbs - 1 - prb, count - i) > index) ++prb;
    index -= binomial(cell_prbs - 1 - prb, count - i);
    prbs[i] = prb;
  }
}

// MeasSubframePattern, with the same in each of its frames.
void describe_subframes(Uper& io, unsigned& subframes, lte::Pattern pattern) {
  int frames = 4;
  if (io.extensible_index(pattern.is_fdd() ? 0 : 1, 2) == 1) {
    const int kind = io.extensible_index(pattern.index() == 0 ? 1 : pattern.index() == 6 ? 2 : 0, 3);
    frames = kind == 0 ? 2 : kind == 1 ? 7 : 6;
  }
  for (int frame = 0; frame < frames; ++frame) describe_set(io, subframes, lte::kSubframesPerFrame);
}

}  // namespace

// EPDCCH-Config
void describe_epdcch(Uper& io, lte::EpdcchConfig& epdcch, int prbs, lte::Pattern pattern) {
  io.require(io.setup(true));
  Sequence config(io, 4);
  if (config.has(epdcch.subframes != kEverySubframe) && io.setup(true))
    describe_subframes(io, epdcch.subframes, pattern);
  if (config.has(epdcch.start_symbol)) io.integer(*epdcch.start_symbol, 1, 4);
  config.lacks();
  config.needs();
  int identity = 0;
  io.list(epdcch.sets, 1, lte::kMaxEpdcchSets, [&](lte::EpdcchSet& set) {
    Sequence fields(io, 1, Extensible{});
    io.expect(identity++, lte::kMaxEpdcchSets);
    io.in_order(set.type, 2);
    describe_prbs(io, set.prbs, prbs);
    io.integer(set.scrambling_id, 0, 503);
    io.integer(set.pucch_offset, 0, 2047);
    fields.lacks();
  });
}

}  // namespace ebb::rrc
