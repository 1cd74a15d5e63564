#include "phy/dsp/ofdm.h"

#include <gtest/gtest.h>

#include <vector>

#include "every_target.h"
#include "phy/dsp/fft.h"
#include "phy/dsp/vector_math.h"

namespace ebb::phy {
namespace {

using lte::CyclicPrefix;

/// Unit magnitudes at angles that never repeat, times a slow ramp.
AlignedVector<Complex> scattered(size_t count, double seed) {
  AlignedVector<Complex> values(count);
  for (size_t i = 0; i < count; ++i) values[i] = phasor(seed * (i + 1.0) * (i + 1.0)) * (0.5F + 0.1F * (i % 9));
  return values;
}

TEST(VectorMath, MatchesScalarArithmeticAndWritesNoFurther) {
  test::on_every_target([] {
    for (const int count : {0, 1, 7, 8, 17, 75, 200}) {
      const auto a_store = scattered(count + 1, 0.137);
      const auto a = std::span(a_store).subspan(1);
      const auto b = scattered(count + 1, 0.291);
      const auto check = [&](const char* name, auto run, auto expected) {
        auto out = b;
        run(out.data());
        for (int i = 0; i < count; ++i) ASSERT_LT(std::abs(out[i] - expected(i)), 1e-5) << name << " " << i;
        EXPECT_EQ(out[count], b[count]) << name;
      };
      check(
          "scale", [&](Complex* out) { scale(a, -3, out); }, [&](int i) { return a[i] * -3.0F; });
      check(
          "multiply", [&](Complex* out) { multiply(a, out, out); }, [&](int i) { return a[i] * b[i]; });
      check(
          "conjugate", [&](Complex* out) { multiply_conjugate(a, b.data(), out); },
          [&](int i) { return a[i] * std::conj(b[i]); });
      check(
          "accumulate",
          [&](Complex* out) {
            accumulate(a, {1, 2}, out);
          },
          [&](int i) { return b[i] + a[i] * Complex(1, 2); });
      check(
          "rotate", [&](Complex* out) { rotate(a, 0.3, -0.021, out); },
          [&](int i) { return a[i] * phasor(0.3 - 0.021 * i); });
      const std::array rows = {a.data(), b.data(), a_store.data(), b.data() + 1};
      const std::array weights = {0.5F, -2.0F, 1.5F, 0.25F};
      for (int used = 1; used <= 4; ++used) {
        const auto sum = [&](int i) {
          Complex total;
          for (int r = 0; r < used; ++r) total += weights[r] * rows[r][i];
          return total;
        };
        check(
            "sum", [&](Complex* out) { weighted_sum(count, std::span(rows).first(used), weights.data(), out); },
            sum);
      }

      std::vector<float> powers(count + 1, 1);
      accumulate_power(a, 2, powers.data());
      Complex inner;
      float total = 0;
      for (int i = 0; i < count; ++i) {
        ASSERT_NEAR(powers[i], 1 + 2 * std::norm(a[i]), 1e-5);
        inner += a[i] * std::conj(b[i]);
        total += std::norm(a[i]);
      }
      EXPECT_EQ(powers[count], 1);
      EXPECT_LT(std::abs(correlate(a, b.data()) - inner), 1e-3);
      EXPECT_NEAR(energy(a), total, 1e-3);
    }
  });
}

TEST(VectorMath, RotationStaysExactOverASubframe) {
  AlignedVector<Complex> samples(30720, 1);
  rotate(samples, 0, 6.1e-4, samples.data());
  EXPECT_LT(std::abs(samples.back() - phasor(30719 * 6.1e-4)), 1e-6);
}

void expect_dft(const Fft& fft, int sign) {
  const auto in = scattered(fft.size(), 0.173);
  AlignedVector<Complex> out(fft.size());
  fft(in.data(), out.data());
  for (int k = 0; k < fft.size(); ++k) {
    Complex sum;
    for (int n = 0; n < fft.size(); ++n) sum += in[n] * phasor(static_cast<double>(sign * k * n) / fft.size());
    ASSERT_LT(std::abs(out[k] - sum), 1e-3) << k;
  }
}

TEST(Fft, IsTheUnscaledTransformOfAnySize) {
  for (const int size : {12, 139, 300, 640}) {
    expect_dft(Fft(size, Fft::Direction::forward), -1);
    expect_dft(Fft(size, Fft::Direction::inverse), 1);
  }
}

/// Checks some outputs against the sum that defines them, and that nothing is written after the last row.
void expect_shape(const RadixFft::Shape& shape) {
  constexpr Complex kUntouched{7, 7};
  const auto given = scattered(shape.inputs, 0.173);
  std::vector<Complex> in(given.begin(), given.end());
  in.insert(in.begin() + shape.gap, 0);
  in.resize(shape.size);
  std::vector<Complex> out(shape.size + 2 * RadixFft::kMaxWidth, kUntouched);
  RadixFft::of(shape)(std::vector(given.begin(), given.end()).data(), &out[1]);
  for (int k = shape.outputs - 1; k >= 0; k -= 1 + shape.size / 20) {
    std::complex<double> sum;
    const double frequency = shape.sign * (k + shape.first_output) / shape.size;
    for (int n = 0; n < shape.size; ++n) sum += in[n] * phasor((n + shape.first_input) * frequency);
    ASSERT_LT(std::abs(out[1 + k] - shape.gain * Complex(sum)), 1e-3) << k;
  }
  EXPECT_EQ(out[0], kUntouched);
  const int end = std::min(shape.size, (shape.outputs + RadixFft::kMaxWidth - 1) & -RadixFft::kMaxWidth);
  for (size_t i = 1 + end; i < out.size(); ++i) ASSERT_EQ(out[i], kUntouched) << i;
}

TEST(RadixFft, FollowsItsDefinitionAtEverySize) {
  test::on_every_target([] {
    for (int size = 1; size <= RadixFft::kMaxSize; ++size) {
      if (!RadixFft::has_size(size)) continue;
      SCOPED_TRACE(size);
      const int sign = size % 3 == 0 ? 1 : -1;
      expect_shape({.size = size, .sign = sign});
      expect_shape({size, -sign, 0.5F, size % 23 - 11, 0.5 - size % 101, 3 * size / 5});
      const int inputs = size - 1 - size / 3;
      for (const int gap : {RadixFft::kMaxWidth, inputs - 2, inputs})
        expect_shape({.size = size, .sign = sign, .first_input = -gap, .inputs = inputs, .gap = gap});
    }
  });
}

TEST(RadixFft, HasEverySizeOfOfdmAndTransformPrecodingButOnePrb) {
  for (const int size : {24, 128, 300, 972, 1200, 1536, 2048, 2400}) EXPECT_TRUE(RadixFft::has_size(size));
  for (const int size : {0, 12, 84, 150, 839, 24576}) EXPECT_FALSE(RadixFft::has_size(size));
}

TEST(Ofdm, SymbolsFillTheSubframe) {
  EXPECT_EQ(symbol_start({}, 1), 2208);
  EXPECT_EQ(symbol_start({}, 3), 6592);  // The shortest DwPTS of TS 36.211 Table 4.2-1.
  EXPECT_EQ(symbol_start({}, 10), 21952);
  EXPECT_EQ(symbol_start({.cyclic_prefix = CyclicPrefix::extended}, 8), 20480);
  for (const int prbs : {6, 15, 25, 50, 75, 100}) {
    for (const CyclicPrefix prefix : {CyclicPrefix::normal, CyclicPrefix::extended}) {
      const lte::Cell cell{.prbs = prbs, .cyclic_prefix = prefix};
      EXPECT_EQ(symbol_start(cell, cell.symbols()), cell.samples_per_subframe());
    }
  }
}

/// TS 36.211 §5.6 and §6.12, at sample `n` of a symbol with its prefix.
Complex baseband(const lte::Cell& cell, Link link, std::span<const Complex> row, int prefix, int n) {
  Complex sum;
  for (int index = 0; index < cell.subcarriers(); ++index) {
    const int k = index - cell.subcarriers() / 2;
    const double frequency = link == Link::uplink ? k + 0.5 : k < 0 ? k : k + 1;
    sum += row[index] * phasor(frequency * (n - prefix) / cell.fft_size());
  }
  return sum / std::sqrt(static_cast<float>(cell.fft_size()));
}

void expect_standard_signal(const lte::Cell& cell, Link link) {
  Grid grid(cell);
  const auto elements = scattered(grid.elements().size(), 0.311);
  std::copy(elements.begin(), elements.end(), grid.elements().begin());
  std::vector<Complex> samples(cell.samples_per_subframe());
  OfdmModulator(cell, link).modulate(grid, samples);

  for (int symbol = 0; symbol < cell.symbols(); ++symbol) {
    const int prefix = prefix_samples(cell, symbol);
    for (const int n : {0, prefix - 1, prefix, prefix + 37, prefix + cell.fft_size() - 1}) {
      const Complex expected = baseband(cell, link, grid.row(symbol), prefix, n);
      ASSERT_LT(std::abs(samples[symbol_start(cell, symbol) + n] - expected), 1e-4) << symbol << " " << n;
    }
  }
  for (const int advance : {0, 3}) {
    grid.clear();
    OfdmDemodulator(cell, link, advance).demodulate(samples, grid);
    for (size_t i = 0; i < elements.size(); ++i)
      ASSERT_LT(std::abs(grid.elements()[i] - elements[i]), 1e-4) << i;
  }
}

TEST(Ofdm, MakesTheStandardsSignalAndUndoesIt) {
  for (const int prbs : {6, 15, 75, 100}) {
    for (const CyclicPrefix prefix : {CyclicPrefix::normal, CyclicPrefix::extended}) {
      for (const Link link : {Link::downlink, Link::uplink}) {
        SCOPED_TRACE(testing::Message() << prbs << " PRBs, link " << static_cast<int>(link));
        expect_standard_signal({.prbs = prbs, .cyclic_prefix = prefix}, link);
      }
    }
  }
}

}  // namespace
}  // namespace ebb::phy
