#include "phy/uplink/kernels.h"

#include <gtest/gtest.h>

#include <cmath>

#include "every_target.h"
#include "phy/dsp/aligned.h"

namespace ebb::phy {
namespace {

/// `count` values at angles that never repeat, and then `after` for as far as a kernel may read.
AlignedVector<Complex> operand(int count, double seed, Complex after = {NAN, NAN}) {
  AlignedVector<Complex> values(2 * count + 32, after);
  for (int i = 0; i < count; ++i) values[i] = phasor(seed * (i + 1) * (i + 1)) * (0.5F + 0.1F * (i % 9));
  return values;
}

TEST(UplinkKernels, EqualiseByMmse) {
  test::on_every_target([] {
    for (const int count : {12, 24, 60}) {
      std::vector<AlignedVector<Complex>> in;
      in.reserve(6);
      for (int i = 0; i < 6; ++i) in.push_back(operand(count, 0.11 + 0.07 * i));
      const std::array<Branch, 2> both{
          {{in[0].data(), in[1].data(), in[2].data(), 3}, {in[3].data(), in[4].data(), in[5].data(), 0.5F}}};
      for (const int antennas : {1, 2}) {
        const auto branches = std::span(both).first(antennas);
        AlignedVector<Complex> out(count);
        const float error = equalise(branches, -0.4F, phasor(0.2), out);
        float expected_error = 0;
        for (int k = 0; k < count; ++k) {
          Complex matched;
          float gain = 1;
          for (const Branch& branch : branches) {
            const Complex h = branch.mean[k] - 0.4F * branch.drift[k];
            matched += branch.weight * std::conj(h) * branch.received[k];
            gain += branch.weight * power(h);
          }
          ASSERT_LT(std::abs(out[k] - phasor(0.2) * matched / gain), 1e-5) << k;
          expected_error += 1 / gain / count;
        }
        EXPECT_NEAR(error, expected_error, 1e-5);
      }
    }
  });
}

TEST(UplinkKernels, CorrelateAndCompare) {
  test::on_every_target([] {
    for (const int count : {1, 12, 16, 37}) {
      const auto a = operand(count, 0.137, 0);
      std::vector<Complex> lags(8, 1);
      add_autocorrelation(std::span(a).first(count), 2, lags);
      for (int i = 0; i < 8; ++i) {
        Complex sum = 1;
        for (int n = 0; n < count; ++n) sum += a[n + 2 * (i + 1)] * std::conj(a[n]);
        EXPECT_LT(std::abs(lags[i] - sum), 1e-4) << count << " " << i;
      }

      const auto b = operand(count, 0.291);
      const auto c = operand(count, 0.053);
      Likeness expected;
      for (int n = 0; n < count; ++n) {
        expected.energy += power(b[n]) + power(c[n]);
        expected.cross += b[n] * std::conj(c[n]);
      }
      const Likeness found = compare(std::span(b).first(count), c.data());
      EXPECT_NEAR(found.energy, expected.energy, 1e-4);
      EXPECT_LT(std::abs(found.cross - expected.cross), 1e-4);
    }
  });
}

TEST(UplinkKernels, MirrorInPlace) {
  test::on_every_target([] {
    constexpr int kCount = 36;
    const auto a = operand(kCount, 0.137);
    const auto b = operand(kCount, 0.291);
    auto out = a;
    multiply_and_mirror(std::span(out).first(kCount), b.data(), out.data());
    for (int n = 0; n < kCount; ++n) {
      EXPECT_LT(std::abs(out[n] - a[n] * b[n]), 1e-6);
      EXPECT_EQ(out[2 * kCount - 1 - n], out[n]);
    }
  });
}

TEST(UplinkKernels, ProjectAndReflect) {
  test::on_every_target([] {
    std::array<ShortRow, 4> rows;
    for (int k = 0; k < 4; ++k) std::copy_n(operand(8, 0.11 + 0.07 * k).begin(), 8, rows[k].begin());
    const auto before = rows;
    const auto basis = std::span(rows).first(3);
    std::array<Complex, 3> coordinates;
    project(rows[3], basis, coordinates.data());
    reflect(basis, coordinates.data(), 0.3F);
    for (int k = 0; k < 3; ++k) {
      Complex inner;
      for (int i = 0; i < 8; ++i) {
        inner += before[3][i] * std::conj(before[k][i]);
        Complex sum;
        for (int m = 0; m < 3; ++m) sum += coordinates[m] * before[m][i];
        EXPECT_LT(std::abs(rows[k][i] - (before[k][i] - 0.3F * std::conj(coordinates[k]) * sum)), 1e-4);
      }
      EXPECT_LT(std::abs(coordinates[k] - inner), 1e-5);
    }
    EXPECT_EQ(rows[3], before[3]);
  });
}

}  // namespace
}  // namespace ebb::phy
