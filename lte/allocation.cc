#include "lte/allocation.h"

#include <bit>

namespace ebb::lte {
namespace {

using SlotPrbs = std::array<PrbSet, 2>;

constexpr int ceil_log2(int value) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(value - 1)));
}

constexpr auto kLargestPuschSize = [] {
  std::array<int, kMaxPrbs + 1> sizes{};
  for (int prbs = 1; prbs <= kMaxPrbs; ++prbs) {
    int rest = prbs;
    for (const int prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    sizes[prbs] = rest == 1 ? prbs : sizes[prbs - 1];
  }
  return sizes;
}();

/// Type 0 (TS 36.213 §7.1.6.1).
PrbSet rbg_bitmap_prbs(int cell_prbs, uint32_t bitmap) {
  PrbSet prbs;
  const int count = rbg_count(cell_prbs);
  for (bitmap &= (1U << count) - 1; bitmap != 0; bitmap &= bitmap - 1) {
    prbs |= PrbSet(rbg_prbs(cell_prbs, count - 1 - std::countr_zero(bitmap)));
  }
  return prbs;
}

/// Type 1 (TS 36.213 §7.1.6.2): a subset, a shift, and a bitmap over the PRBs of every P-th RBG.
PrbSet subset_prbs(int cell_prbs, uint32_t field) {
  const int size = rbg_size(cell_prbs);
  const int width = rbg_count(cell_prbs) - ceil_log2(size) - 1;
  const int subset = static_cast<int>(field >> (width + 1));
  if (size == 1 || subset >= size) return {};

  int members = 0;
  for (int rbg = subset; rbg < rbg_count(cell_prbs); rbg += size) members += rbg_prbs(cell_prbs, rbg).count;
  const int shift = (field >> width & 1) != 0 ? members - width : 0;

  PrbSet prbs;
  for (int i = 0; i < width; ++i) {
    const int member = i + shift;
    if ((field >> (width - 1 - i) & 1) != 0)
      prbs.insert((member / size * size + subset) * size + member % size);
  }
  return prbs;
}

/// The interleaver of distributed virtual resource blocks (TS 36.211 §6.2.3.2).
class Distribution {
 public:
  Distribution(int cell_prbs, bool second_gap)
      : gap_(second_gap ? (cell_prbs <= 63 ? 9 : 16) : first_gap(cell_prbs)),
        unit_(2 * (second_gap ? gap_ : std::min(gap_, cell_prbs - gap_))),
        blocks_(second_gap ? cell_prbs / unit_ * unit_ : unit_),
        rows_((unit_ + 4 * rbg_size(cell_prbs) - 1) / (4 * rbg_size(cell_prbs)) * rbg_size(cell_prbs)) {}

  /// N_VRB
  int blocks() const { return blocks_; }

  int prb(int block, int slot) const {
    const int in_unit = (interleave(block % unit_) + slot * unit_ / 2) % unit_;
    const int place = block / unit_ * unit_ + in_unit;
    return place < unit_ / 2 ? place : place + gap_ - unit_ / 2;
  }

 private:
  static int first_gap(int prbs) {
    if (prbs <= 11) return prbs == 11 ? 4 : (prbs + 1) / 2;
    return prbs <= 19 ? 8 : prbs <= 26 ? 12 : prbs <= 44 ? 18 : prbs <= 63 ? 27 : prbs <= 79 ? 32 : 48;
  }

  /// Written by rows of four and read by columns, with nulls at the foot of the second and the fourth.
  int interleave(int index) const {
    const int nulls = 4 * rows_ - unit_;
    if (index >= unit_ - nulls) {
      const int place = 2 * rows_ * (index % 2) + index / 2 - rows_;
      return index % 2 == 1 ? place : place + nulls / 2;
    }
    return rows_ * (index % 4) + index / 4 - (index % 4 >= 2 ? nulls / 2 : 0);
  }

  int gap_;
  int unit_;
  int blocks_;
  int rows_;
};

/// N_RB^step (TS 36.213 Table 7.1.6.3-1).
int compact_step(int cell_prbs) { return cell_prbs < 50 ? 2 : 4; }

std::optional<SlotPrbs> distributed_prbs(int cell_prbs, DciFormat format, const Allocation& allocation) {
  if (allocation.second_gap && cell_prbs < 50) return std::nullopt;
  const Distribution distribution(cell_prbs, allocation.second_gap);
  const bool compact = format == DciFormat::f1c;
  const int step = compact ? compact_step(cell_prbs) : 1;
  const auto range = range_of_riv(compact ? distribution.blocks() / step : cell_prbs, allocation.value);
  if (!range || range->end() * step > distribution.blocks()) return std::nullopt;

  SlotPrbs prbs;
  for (int block = range->start * step; block < range->end() * step; ++block) {
    for (const int slot : {0, 1}) prbs[slot].insert(distribution.prb(block, slot));
  }
  return prbs;
}

}  // namespace

uint32_t riv_of(int cell_prbs, PrbRange range) {
  if (range.count - 1 <= cell_prbs / 2) return cell_prbs * (range.count - 1) + range.start;
  return cell_prbs * (cell_prbs - range.count + 1) + cell_prbs - 1 - range.start;
}

std::optional<PrbRange> range_of_riv(int cell_prbs, uint32_t riv) {
  if (riv >= static_cast<uint32_t>(cell_prbs * (cell_prbs + 1) / 2)) return std::nullopt;
  const PrbRange range{static_cast<int>(riv) % cell_prbs, static_cast<int>(riv) / cell_prbs + 1};
  if (range.end() <= cell_prbs) return range;
  return PrbRange{cell_prbs - 1 - range.start, cell_prbs + 2 - range.count};
}

int riv_bits(int cell_prbs) { return ceil_log2(cell_prbs * (cell_prbs + 1) / 2); }

int compact_riv_bits(int cell_prbs) {
  return riv_bits(Distribution(cell_prbs, false).blocks() / compact_step(cell_prbs));
}

Allocation allocate_rbgs(int cell_prbs, PrbSet prbs) {
  uint32_t bitmap = 0;
  for (int rbg = 0; rbg < rbg_count(cell_prbs); ++rbg) {
    bitmap = bitmap << 1 | (prbs.overlaps(PrbSet(rbg_prbs(cell_prbs, rbg))) ? 1 : 0);
  }
  return {AllocationType::rbgs, bitmap};
}

Allocation allocate_range(int cell_prbs, PrbRange range) {
  return {AllocationType::localized, riv_of(cell_prbs, range)};
}

std::optional<SlotPrbs> allocated_prbs(int cell_prbs, DciFormat format, const Allocation& allocation) {
  PrbSet prbs;
  switch (allocation.type) {
    case AllocationType::rbgs:
      prbs = rbg_bitmap_prbs(cell_prbs, allocation.value);
      break;
    case AllocationType::subset:
      prbs = subset_prbs(cell_prbs, allocation.value);
      break;
    case AllocationType::localized:
      prbs = PrbSet(range_of_riv(cell_prbs, allocation.value).value_or(PrbRange{}));
      break;
    case AllocationType::distributed:
      return distributed_prbs(cell_prbs, format, allocation);
  }
  if (prbs.empty()) return std::nullopt;
  return SlotPrbs{prbs, prbs};
}

bool is_pusch_size(int prbs) { return prbs > 0 && largest_pusch_size(prbs) == prbs; }

int largest_pusch_size(int prbs) { return kLargestPuschSize[std::clamp(prbs, 0, kMaxPrbs)]; }

}  // namespace ebb::lte
