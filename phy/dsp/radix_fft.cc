#include "phy/dsp/radix_fft.h"

#include <algorithm>
#include <span>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/dsp/radix_fft.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "phy/dsp/butterfly-inl.h"

HWY_BEFORE_NAMESPACE();
namespace ebb::phy::HWY_NAMESPACE {
namespace {

using Plan = RadixFft::Plan;

/// Asks for a few cache lines at a time, since a burst would fill the core's queue of misses and stall it.
class Prefetcher {
 public:
  explicit Prefetcher(const RadixFft::Ahead& ahead) : now_(ahead[0]), later_(ahead[1]) {}

  template <size_t kLines>
  HWY_INLINE void fetch() {
    constexpr size_t kLine = kAlignment / sizeof(Complex);
    constexpr int kToSecondLevel = 2;
    if (now_.size() < kLines * kLine) {
      if (!later_.empty()) now_ = std::exchange(later_, {});
      return;
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kLines; ++i) __builtin_prefetch(&now_[i * kLine], 0, kToSecondLevel);
    now_ = now_.subspan(kLines * kLine);
  }

 private:
  std::span<const Complex> now_;
  std::span<const Complex> later_;
};

/// Finds vectors in an input that has a gap, and zeros after it, without copying more than its edges.
class SparseInput {
 public:
  SparseInput(const RadixFft::Shape& shape, const Complex* in)
      : in_(in), before_gap_(shape.gap - kReach), before_end_(shape.inputs + 1 - kReach) {
    const auto at = [&](ptrdiff_t n) { return n < shape.gap ? in[n] : in[n - 1]; };
    for (ptrdiff_t i = 0; i < 2 * kReach; ++i) {
      if (i != kReach && before_gap_ + i <= shape.inputs) gap_[i] = at(before_gap_ + i);
      if (i < kReach && before_end_ + i != shape.gap) end_[i] = at(before_end_ + i);
    }
  }

  HWY_INLINE const Complex* operator()(ptrdiff_t n) const {
    if (n <= before_gap_) return in_ + n;
    if (n > before_end_) return &end_[std::min(n - before_end_, kReach)];
    return n <= before_gap_ + kReach ? &gap_[n - before_gap_] : in_ + n - 1;
  }

 private:
  static constexpr ptrdiff_t kReach = RadixFft::kMaxWidth;

  const Complex* in_;
  ptrdiff_t before_gap_;
  ptrdiff_t before_end_;
  std::array<Complex, 2 * kReach> gap_{};
  std::array<Complex, 2 * kReach> end_{};
};

struct WholeInput {
  WholeInput(const RadixFft::Shape& /*shape*/, const Complex* in) : in(in) {}
  HWY_INLINE const Complex* operator()(ptrdiff_t n) const { return in + n; }

  const Complex* in;
};

/// The passes of a transform with rows of kWidth numbers.
template <int kWidth>
struct Passes {
  using D = hn::CappedTag<float, 2 * kWidth>;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr int kLanes = kComplexLanes<D>;

  static HWY_INLINE V quarter_turn(const Plan& plan) {
    return splat(d, {-1, 1}) * Set(d, static_cast<float>(plan.shape.sign));
  }

  template <class Input, bool kTurnsParts>
  static HWY_NOINLINE void first(const Plan& plan, const Complex* HWY_RESTRICT in, Complex* HWY_RESTRICT work,
                                 Prefetcher& ahead) {
    const V j = quarter_turn(plan);
    const Input input(plan.shape, in);
    const ptrdiff_t rows = plan.rows;
    const Complex* twiddles = plan.first_twiddles.data();
    for (ptrdiff_t next = 0; next < rows; next += kWidth, twiddles += kWidth * kWidth) {
      ahead.fetch<kWidth / 2>();
      for (int lane = 0; lane < kWidth; lane += kLanes) {
        const ptrdiff_t row = std::min(next, rows - kWidth) + lane;
        V x[kWidth];
#pragma GCC unroll 8
        for (int i = 0; i < kWidth; ++i) {
          x[i] = load(d, input(row + i * rows));
          if (kTurnsParts && i > 0) x[i] = times(x[i], plan.part_turns[i]);
        }
        butterfly(x, j);
#pragma GCC unroll 8
        for (int k = 0; k < kWidth; ++k) x[k] = product(x[k], load(d, twiddles + k * kWidth + lane));
#pragma GCC unroll 4
        for (int column = 0; column < kWidth; column += kLanes) {
          transpose_square(x + column);
#pragma GCC unroll 8
          for (int i = 0; i < kLanes; ++i) store(x[column + i], d, work + (row + i) * kWidth + column);
        }
      }
    }
  }

  /// Splits each block of `length` rows into kRadix shorter ones.
  template <int kRadix>
  static HWY_NOINLINE void middle(const Plan& plan, int length, const Complex* HWY_RESTRICT twiddles,
                                  Complex* HWY_RESTRICT work, Prefetcher& ahead) {
    const V j = quarter_turn(plan);
    const ptrdiff_t stride = length / kRadix * kWidth;
    for (Complex *block = work, *end = work + plan.shape.size; block < end; block += kRadix * stride) {
      const Complex* twiddle = twiddles;
      for (Complex* row = block; row < block + stride; row += kWidth, twiddle += kRadix - 1) {
        ahead.fetch<kRadix / 2>();
        for (int lane = 0; lane < kWidth; lane += kLanes) {
          V x[kRadix];
#pragma GCC unroll 8
          for (int i = 0; i < kRadix; ++i) x[i] = load(d, row + i * stride + lane);
          butterfly(x, j);
#pragma GCC unroll 8
          for (int k = 0; k < kRadix; ++k)
            store(k == 0 ? x[k] : times(x[k], twiddle[k - 1]), d, row + k * stride + lane);
        }
      }
    }
  }

  template <int kRadix>
  static HWY_NOINLINE void last(const Plan& plan, const Complex* HWY_RESTRICT work, Complex* HWY_RESTRICT out,
                                Prefetcher& ahead) {
    const V j = quarter_turn(plan);
    const ptrdiff_t stride = plan.shape.size / kRadix;
    const Complex* const end = out + plan.shape.outputs;
    // There is no twiddle to take first_input, but it is the same as to rotate the butterfly's inputs.
    const Complex* inputs[kRadix];
#pragma GCC unroll 8
    for (int i = 0; i < kRadix; ++i)
      inputs[i] = work + (i + kRadix - plan.shape.first_input % kRadix) % kRadix * kWidth;
    for (const ptrdiff_t row : plan.last_rows) {
      ahead.fetch<kRadix / 2>();
      for (int lane = 0; lane < kWidth; lane += kLanes) {
        V x[kRadix];
#pragma GCC unroll 8
        for (int i = 0; i < kRadix; ++i) x[i] = load(d, inputs[i] + row * kWidth + lane);
        butterfly(x, j);
#pragma GCC unroll 8
        for (int k = 0; k < kRadix; ++k) {
          if (k * stride >= end - out) break;
          store(x[k], d, out + k * stride + lane);
        }
      }
      out += kWidth;
    }
  }

  static void run(const Plan& plan, const Complex* in, Complex* out, const RadixFft::Ahead& ahead) {
    using Middle = decltype(&middle<2>);
    using Last = decltype(&last<3>);
    static constexpr Middle kMiddle[] = {{},        {},        middle<2>, middle<3>, middle<4>,
                                         middle<5>, middle<6>, {},        middle<8>};
    static constexpr Last kLast[] = {{}, {}, {}, last<3>, last<4>, last<5>, last<6>, {}, last<8>};

    alignas(kAlignment) float storage[2 * RadixFft::kMaxSize];
    auto* const work = reinterpret_cast<Complex*>(storage);
    Prefetcher prefetcher(ahead);
    const auto first_pass = plan.shape.inputs < plan.shape.size ? first<SparseInput, false>
                            : plan.shape.first_output != 0      ? first<WholeInput, true>
                                                                : first<WholeInput, false>;
    first_pass(plan, in, work, prefetcher);
    const Complex* twiddles = plan.twiddles.data();
    int length = plan.rows;
    for (const int radix : std::span(plan.radices.begin(), plan.radices.end() - 1)) {
      kMiddle[radix](plan, length, twiddles, work, prefetcher);
      length /= radix;
      twiddles += length * (radix - 1);
    }
    kLast[length](plan, work, out, prefetcher);
  }
};

void transform(const Plan& plan, const Complex* in, Complex* out, const RadixFft::Ahead& ahead) {
  (plan.width == 8 ? Passes<8>::run : Passes<4>::run)(plan, in, out, ahead);
}

}  // namespace
}  // namespace ebb::phy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ebb::phy {

HWY_EXPORT(transform);

void RadixFft::operator()(const Complex* in, Complex* out, const RadixFft::Ahead& ahead) const {
  HWY_DYNAMIC_DISPATCH(transform)(plan_, in, out, ahead);
}

}  // namespace ebb::phy
#endif
