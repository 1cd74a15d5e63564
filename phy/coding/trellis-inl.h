// One step along the trellis of a constituent code (TS 36.212 §5.1.3.2.1), in every lane of a vector at once.
//
// A state is the shift register with its newest bit highest. A branch scores the systematic LLR if its input
// bit is 0, plus the parity LLR if its parity bit is 0, so that a quarter of the branches cost no addition.

#if defined(EBB_PHY_CODING_TRELLIS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef EBB_PHY_CODING_TRELLIS_INL_H
#undef EBB_PHY_CODING_TRELLIS_INL_H
#else
#define EBB_PHY_CODING_TRELLIS_INL_H
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A path metric for each of the eight states.
template <class D>
struct Metrics {
  using V = hn::Vec<D>;
  static constexpr int kLanes = hn::MaxLanes(D());

  V s0, s1, s2, s3, s4, s5, s6, s7;

  static HWY_INLINE Metrics load(const int16_t* p) {
    const D d;
    return {Load(d, p),
            Load(d, p + kLanes),
            Load(d, p + 2 * kLanes),
            Load(d, p + 3 * kLanes),
            Load(d, p + 4 * kLanes),
            Load(d, p + 5 * kLanes),
            Load(d, p + 6 * kLanes),
            Load(d, p + 7 * kLanes)};
  }

  HWY_INLINE void store(int16_t* p) const {
    const D d;
    Store(s0, d, p);
    Store(s1, d, p + kLanes);
    Store(s2, d, p + 2 * kLanes);
    Store(s3, d, p + 3 * kLanes);
    Store(s4, d, p + 4 * kLanes);
    Store(s5, d, p + 5 * kLanes);
    Store(s6, d, p + 6 * kLanes);
    Store(s7, d, p + 7 * kLanes);
  }

  /// Normalized metrics take a vector less.
  static constexpr int kNormalizedSize = 7 * kLanes;

  static HWY_INLINE Metrics load_normalized(const int16_t* p) {
    const D d;
    return {Zero(d),
            Load(d, p),
            Load(d, p + kLanes),
            Load(d, p + 2 * kLanes),
            Load(d, p + 3 * kLanes),
            Load(d, p + 4 * kLanes),
            Load(d, p + 5 * kLanes),
            Load(d, p + 6 * kLanes)};
  }

  HWY_INLINE void store_normalized(int16_t* p) const {
    const D d;
    Store(s1, d, p);
    Store(s2, d, p + kLanes);
    Store(s3, d, p + 2 * kLanes);
    Store(s4, d, p + 3 * kLanes);
    Store(s5, d, p + 4 * kLanes);
    Store(s6, d, p + 5 * kLanes);
    Store(s7, d, p + 6 * kLanes);
  }

  /// Only differences matter. This takes out the common drift before it overflows.
  HWY_INLINE Metrics normalized() const {
    return {Zero(D()), s1 - s0, s2 - s0, s3 - s0, s4 - s0, s5 - s0, s6 - s0, s7 - s0};
  }

  /// From the forward metrics (α) before a bit to those after it.
  HWY_INLINE Metrics forward(V x, V z) const {
    const V both = x + z;
    return {Max(s0 + both, s1), Max(s2 + z, s3 + x), Max(s4 + x, s5 + z), Max(s6, s7 + both),
            Max(s0, s1 + both), Max(s2 + x, s3 + z), Max(s4 + z, s5 + x), Max(s6 + both, s7)};
  }

  /// From the backward metrics (β) after a bit to those before it, if the bit is 0 and if it is 1.
  HWY_INLINE Metrics back_by_zero(V x, V z) const {
    const V both = x + z;
    return {s0 + both, s4 + both, s5 + x, s1 + x, s2 + x, s6 + x, s7 + both, s3 + both};
  }
  HWY_INLINE Metrics back_by_one(V z) const { return {s4, s0, s1 + z, s5 + z, s6 + z, s2 + z, s3, s7}; }
  HWY_INLINE Metrics backward(V x, V z) const { return back_by_zero(x, z).or_else(back_by_one(z)); }

  /// The better of two for each state.
  HWY_INLINE Metrics or_else(const Metrics& o) const {
    return {Max(s0, o.s0), Max(s1, o.s1), Max(s2, o.s2), Max(s3, o.s3),
            Max(s4, o.s4), Max(s5, o.s5), Max(s6, o.s6), Max(s7, o.s7)};
  }

  /// The best path through any state, given the metrics of its other half.
  HWY_INLINE V best_with(const Metrics& o) const {
    return Max(Max(Max(s0 + o.s0, s1 + o.s1), Max(s2 + o.s2, s3 + o.s3)),
               Max(Max(s4 + o.s4, s5 + o.s5), Max(s6 + o.s6, s7 + o.s7)));
  }
};

}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
