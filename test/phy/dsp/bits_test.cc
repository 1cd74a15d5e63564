// Scrambling, modulation and soft demapping.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "every_target.h"
#include "phy/dsp/modulation.h"
#include "phy/dsp/scrambler.h"

namespace ebb::phy {
namespace {

using lte::Modulation;
using test::on_every_target;
using Symbol = std::complex<float>;

constexpr std::array kModulations{Modulation::qpsk, Modulation::qam16, Modulation::qam64, Modulation::qam256};

std::vector<uint8_t> random_bytes(std::mt19937& random, int size) {
  std::vector<uint8_t> bytes(size);
  for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
  return bytes;
}

/// TS 36.211 §7.2, packed.
std::vector<uint8_t> standard_sequence(uint32_t seed, int bytes) {
  const int length = 1600 + 8 * bytes;
  std::vector<uint8_t> x1(length + 31);
  std::vector<uint8_t> x2(length + 31);
  x1[0] = 1;
  for (int n = 0; n < 31; ++n) x2[n] = seed >> n & 1;
  for (int n = 0; n < length; ++n) {
    x1[n + 31] = (x1[n + 3] + x1[n]) % 2;
    x2[n + 31] = (x2[n + 3] + x2[n + 2] + x2[n + 1] + x2[n]) % 2;
  }
  std::vector<uint8_t> c(bytes);
  for (int n = 0; n < 8 * bytes; ++n) c[n / 8] |= (x1[n + 1600] + x2[n + 1600]) % 2 << (7 - n % 8);
  return c;
}

TEST(Simd, HoldsTheKernelsToANamedTarget) {
  for (const std::string_view target : simd_targets()) {
    ASSERT_TRUE(hold_simd_target(target));
    EXPECT_EQ(simd_target(), target);
  }
  EXPECT_FALSE(hold_simd_target("MMX"));
  EXPECT_TRUE(hold_simd_target(simd_targets().front()));
}

TEST(Scrambler, FollowsTheStandardAtAnyLength) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 320; ++trial) {
    const int bytes = trial < 300 ? trial : kMaxSequenceBytes - (trial - 300) * 811;
    const uint32_t seed = random() >> 1;
    const std::vector<uint8_t> expected = standard_sequence(seed, bytes);
    const std::vector<uint8_t> data = random_bytes(random, bytes);
    const std::vector<uint8_t> soft = random_bytes(random, std::max(8 * bytes - trial % 8, 0));
    on_every_target([&] {
      std::vector<uint8_t> bits = data;
      scramble(seed, bits);
      for (int i = 0; i < bytes; ++i) ASSERT_EQ(bits[i], data[i] ^ expected[i]) << i << " of " << bytes;
      gold_sequence(seed, bits);
      ASSERT_EQ(bits, expected);

      std::vector<Llr> llrs(soft.begin(), soft.end());
      descramble(seed, llrs);
      for (int i = 0; i < std::ssize(llrs); ++i) {
        const int before = soft[i] < 128 ? soft[i] : soft[i] - 256;
        ASSERT_EQ(llrs[i], bit_at(expected, i) ? std::min(-before, kMaxLlr) : before) << i;
      }
    });
  }
}

/// TS 36.211 Tables 7.1.2-1 to 7.1.5-1: I is set by the even bits and Q by the odd ones, in the same way.
Symbol standard_symbol(Modulation modulation, unsigned label) {
  static const std::vector<std::vector<float>> kAmplitudes{
      {1}, {1, 3}, {3, 1, 5, 7}, {5, 7, 3, 1, 11, 9, 13, 15}};
  constexpr std::array<float, 4> kPowers{2, 10, 42, 170};
  const int bits = lte::bits_per_symbol(modulation);
  const auto axis = [&](int first) {
    int index = 0;
    for (int i = first + 2; i < bits; i += 2) index = 2 * index + (label >> (bits - 1 - i) & 1);
    return kAmplitudes[bits / 2 - 1][index] * ((label >> (bits - 1 - first) & 1) != 0 ? -1.F : 1.F);
  };
  return Symbol(axis(0), axis(1)) / std::sqrt(kPowers[bits / 2 - 1]);
}

TEST(Modulator, FollowsTheStandardAtAnyLength) {
  std::mt19937 random(2);
  for (const Modulation modulation : kModulations) {
    const int bits = lte::bits_per_symbol(modulation);
    for (int count = 0; count < 150; ++count) {
      const std::vector<uint8_t> data = random_bytes(random, packed_bytes(count * bits));
      on_every_target([&] {
        std::vector<Symbol> symbols(count + 1);
        modulate(modulation, data, 2, std::span(symbols).first(count));
        ASSERT_EQ(symbols.back(), Symbol());
        for (int i = 0; i < count; ++i) {
          unsigned label = 0;
          for (int b = 0; b < bits; ++b) label = 2 * label + bit_at(data, i * bits + b);
          ASSERT_LT(std::abs(symbols[i] - 2.F * standard_symbol(modulation, label)), 1e-6) << bits << " " << i;
        }
      });
    }
  }
}

/// The max-log LLRs of one symbol, by a search of the whole constellation.
void append_llrs(Modulation modulation, Symbol symbol, float snr, std::vector<float>& llrs) {
  const int bits = lte::bits_per_symbol(modulation);
  std::vector<std::array<float, 2>> nearest(bits, {1e9, 1e9});
  for (unsigned label = 0; label < 1U << bits; ++label) {
    const float distance = std::norm(symbol - standard_symbol(modulation, label));
    for (int b = 0; b < bits; ++b) {
      float& least = nearest[b][label >> (bits - 1 - b) & 1];
      least = std::min(least, distance);
    }
  }
  for (const auto& [zero, one] : nearest)
    llrs.push_back(std::clamp<float>(kLlrScale * snr * (one - zero), -kMaxLlr, kMaxLlr));
}

TEST(Demapper, GivesMaxLogRatiosAtAnyLength) {
  std::mt19937 random(3);
  std::uniform_real_distribution<float> uniform(-1.5, 1.5);
  for (const Modulation modulation : kModulations) {
    for (int count = 0; count < 80; ++count) {
      const bool shared = count % 3 == 0;
      const float shared_snr = std::pow(20.F, 1 + uniform(random));
      std::vector<Symbol> symbols(count);
      std::vector<float> snr(count);
      std::vector<float> expected;
      for (int i = 0; i < count; ++i) {
        symbols[i] = {uniform(random), uniform(random)};
        snr[i] = shared ? shared_snr : std::pow(20.F, 1 + uniform(random));
        append_llrs(modulation, symbols[i], snr[i], expected);
      }
      expected.resize(expected.size() + 64, 99);  // What follows the LLRs stays as it was.
      on_every_target([&] {
        std::vector<Llr> llrs(expected.size(), 99);
        shared ? demap(modulation, symbols, shared_snr, llrs) : demap(modulation, symbols, snr, llrs);
        for (size_t i = 0; i < llrs.size(); ++i) ASSERT_NEAR(llrs[i], expected[i], 0.52) << count << " " << i;
      });
    }
  }
}

TEST(Demapper, StaysInRangeOnAnyInput) {
  using Limits = std::numeric_limits<float>;
  const std::array values{
      Limits::quiet_NaN(), Limits::infinity(), -Limits::infinity(), Limits::max(), 0.F, 1e-40F};
  std::vector<Symbol> symbols;
  std::vector<float> snr;
  for (const float a : values) {
    for (const float b : values) {
      symbols.emplace_back(a, -a);
      snr.push_back(b);
    }
  }
  for (const Modulation modulation : kModulations) {
    on_every_target([&] {
      std::vector<Llr> llrs(symbols.size() * lte::bits_per_symbol(modulation));
      demap(modulation, symbols, snr, llrs);
      EXPECT_GE(*std::min_element(llrs.begin(), llrs.end()), -kMaxLlr);
    });
  }
}

}  // namespace
}  // namespace ebb::phy
