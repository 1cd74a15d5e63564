// The codes of control information: CRCs, the convolutional code and the block codes.

#include <gtest/gtest.h>

#include <limits>
#include <string_view>

#include "every_target.h"
#include "phy/coding/convolutional.h"
#include "phy/coding/reed_muller.h"
#include "reference.h"

namespace ebb::phy {
namespace {

using reference::BitString;
using reference::to_bits;
using test::on_every_target;

constexpr std::array kCrcs{Crc::crc24a, Crc::crc24b, Crc::crc16, Crc::crc8};

TEST(Crc, GivesThePublishedCheckValues) {
  constexpr std::array<uint8_t, 9> kDigits{'1', '2', '3', '4', '5', '6', '7', '8', '9'};
  EXPECT_EQ(crc(Crc::crc24a, kDigits), 0xCDE703U);
  EXPECT_EQ(crc(Crc::crc24b, kDigits), 0x23EF52U);
  EXPECT_EQ(crc(Crc::crc16, kDigits), 0x31C3U);
  EXPECT_EQ(crc(Crc::crc8, kDigits), 0xEAU);
}

TEST(Crc, MatchesLongDivisionAtEveryLength) {
  std::mt19937 random(1);
  for (const Crc kind : kCrcs) {
    for (int bytes = 0; bytes < 300; ++bytes) {
      const BitString data = reference::random_bits(random, 8 * bytes);
      const BitString block = reference::with_crc(kind, data);
      const BitString parity(block.end() - crc_bits(kind), block.end());
      ASSERT_EQ(lte::Bits(crc(kind, reference::pack(data)), crc_bits(kind)), to_bits(parity)) << bytes;
    }
  }
}

TEST(Crc, AttachesUnderAMaskAndFindsItAgain) {
  std::mt19937 random(2);
  for (const Crc kind : kCrcs) {
    for (int size = 0; size + crc_bits(kind) <= lte::Bits::kCapacity; ++size) {
      const BitString payload = reference::random_bits(random, size);
      BitString expected = reference::with_crc(kind, payload);
      expected.back() ^= 1;
      expected.end()[-8] ^= 1;
      ASSERT_EQ(attach_crc(kind, to_bits(payload), 0x81), to_bits(expected));
      const CheckedBits checked = detach_crc(kind, to_bits(expected));
      ASSERT_EQ(checked.payload, to_bits(payload));
      ASSERT_EQ(checked.mask, 0x81U);
    }
  }
}

TEST(Convolutional, EncodesAsTheStandardAndDecodesAtEverySize) {
  std::mt19937 random(3);
  for (int size = 8; size <= lte::Bits::kCapacity; ++size) {
    for (const int count : {72, 144, 288, 576, 1920, 8 * (size / 3)}) {
      const BitString block = reference::random_bits(random, size);
      const BitString expected = reference::convolutional_encode(block, count);
      const std::vector<Llr> llrs = reference::quantize(reference::through_noise(expected, 30, random));
      on_every_target([&] {
        std::vector<uint8_t> coded(count / 8);
        convolutional_encode(to_bits(block), coded);
        ASSERT_EQ(coded, reference::pack(expected)) << size << " into " << count;
        if (5 * size > 4 * count) return;
        const ConvolutionalDecision decision = convolutional_decode(llrs, size);
        ASSERT_EQ(decision.block, to_bits(block)) << size << " from " << count;
        ASSERT_EQ(decision.agreement, 1);
      });
    }
  }
}

TEST(Convolutional, DecodesFromAnyPointOfTheCodeword) {
  std::mt19937 random(4);
  const BitString block = reference::random_bits(random, 40);
  const auto llrs =
      reference::quantize(reference::through_noise(reference::convolutional_encode(block, 1728), -3, random));
  on_every_target([&] {
    for (int first = 0; first < 1728; first += 432) {
      const ConvolutionalDecision decision =
          convolutional_decode(std::span(llrs).subspan(first, 432), 40, first);
      EXPECT_EQ(decision.block, to_bits(block));
      EXPECT_NEAR(decision.agreement, 0.85, 0.08);
    }
    EXPECT_EQ(convolutional_decode(std::vector<Llr>(72), 40).agreement, 0);
  });
}

/// A maximum-likelihood decoder may be wrong, but never prefers a codeword less likely than the one sent.
TEST(Convolutional, IsCloseToMaximumLikelihood) {
  for (const auto& [size, count, ec_n0_db] : {std::tuple{44, 144, -4.F}, {57, 72, 1.5F}, {20, 60, -4.F}}) {
    on_every_target([&, size = size, count = count, ec_n0_db = ec_n0_db] {
      std::mt19937 random(5);
      int errors = 0;
      int avoidable = 0;
      for (int trial = 0; trial < 2000; ++trial) {
        const BitString block = reference::random_bits(random, size);
        const BitString sent = reference::convolutional_encode(block, count);
        const auto llrs = reference::quantize(reference::through_noise(sent, ec_n0_db, random));
        const ConvolutionalDecision decision = convolutional_decode(llrs, size);
        if (decision.block == to_bits(block)) continue;
        float correlation = 0;
        float magnitude = 0;
        for (int k = 0; k < count; ++k) {
          correlation += static_cast<float>(llrs[k] * (1 - 2 * sent[k]));
          magnitude += static_cast<float>(std::abs(llrs[k]));
        }
        ++errors;
        avoidable += decision.agreement < correlation / magnitude ? 1 : 0;
      }
      EXPECT_GT(errors, 100) << size;
      EXPECT_LT(avoidable, errors / 5) << size;
    });
  }
}

/// The columns of TS 36.212 Tables 5.2.2.6.4-1 and 5.2.3.3-1.
constexpr std::array<std::string_view, 11> kBasis32{
    "11111111111111111111111111111111", "11001100100101011010010111010010", "01011010011100001000100110111110",
    "00111001110011000110010010110110", "00000111110000111110001110001110", "00000000001111111111000001111110",
    "00100110011100011011100011001110", "00001101101011110010001011010110", "00110111000110000100001110111110",
    "01100010111011011000010110110010", "11111111111111110000111101000010"};
constexpr std::array<std::string_view, 13> kBasis20{
    "11111111111111111111", "11001100100101011010", "01011010011100001000", "00111001110011000110",
    "00000111110000111110", "00000000001111111111", "00100110011100011011", "00001101101011110010",
    "00110111000110000100", "01100010111011011000", "11111111111111110000", "11111111111111001100",
    "00111111111111111100"};

BitString standard_codeword(BlockCode code, const BitString& message) {
  const int size = static_cast<int>(message.size());
  const auto bit = [&](int i, int first, int end) {
    int sum = 0;
    for (int n = first; n < end; ++n) {
      sum += message[n] * ((code == BlockCode::rm20 ? kBasis20[n - first] : kBasis32[n - first])[i] - '0');
    }
    return static_cast<int8_t>(sum % 2);
  };
  BitString b;
  if (code == BlockCode::format3 && size > 11) {
    const int half = (size + 1) / 2;
    for (int j = 0; j < 24; j += 2)
      b.insert(b.end(), {bit(j, 0, half), bit(j + 1, 0, half), bit(j, half, size), bit(j + 1, half, size)});
    return b;
  }
  b.resize(code == BlockCode::rm20 ? 20 : code == BlockCode::rm32 ? 32 : 48);
  for (int i = 0; i < std::ssize(b); ++i) b[i] = bit(i % 32, 0, size);
  return b;
}

BitString message_of(uint32_t number, int size) {
  BitString message(size);
  for (int n = 0; n < size; ++n) message[n] = static_cast<int8_t>(number >> n & 1);
  return message;
}

constexpr std::array<std::pair<BlockCode, int>, 3> kBlockCodes{
    {{BlockCode::rm32, 11}, {BlockCode::rm20, 13}, {BlockCode::format3, 22}}};

TEST(BlockCode, EncodesAsTheStandardAndDecodesAtEverySize) {
  std::mt19937 random(6);
  for (const auto& [code, most] : kBlockCodes) {
    for (int trial = 0; trial < 20 * most; ++trial) {
      const BitString message = reference::random_bits(random, 1 + trial % most);
      const BitString expected = standard_codeword(code, message);
      ASSERT_EQ(block_encode(code, to_bits(message)), to_bits(expected));
      const auto llrs = reference::quantize(reference::through_noise(expected, 30, random));
      on_every_target([&, code = code] {
        const BlockDecision decision = block_decode(code, llrs, static_cast<int>(message.size()));
        ASSERT_EQ(decision.message, to_bits(message));
        ASSERT_EQ(decision.correlation, kMaxLlr * std::ssize(llrs));
      });
    }
  }
}

TEST(BlockCode, FindsWhatAnExhaustiveSearchFinds) {
  std::mt19937 random(7);
  for (const auto& [code, most] : kBlockCodes) {
    for (int trial = 0; trial < 40; ++trial) {
      const int size = 1 + trial % std::min(most, 14);
      const uint32_t known_zeros = trial % 3 == 0 ? 0 : random();
      const auto soft =
          reference::through_noise(reference::random_bits(random, 18 + random() % 80), -5, random);
      const auto correlate = [&, code = code](const BitString& message) {
        const BitString codeword = standard_codeword(code, message);
        float sum = 0;
        for (size_t i = 0; i < soft.size(); ++i)
          sum += soft[i] * static_cast<float>(1 - 2 * codeword[i % codeword.size()]);
        return sum;
      };
      float best = -1e9;
      for (uint32_t number = 0; number < 1U << size; ++number) {
        if ((number & known_zeros) == 0) best = std::max(best, correlate(message_of(number, size)));
      }
      on_every_target([&, code = code] {
        const BlockDecision decision = block_decode(code, soft, size, known_zeros);
        uint32_t number = 0;
        for (int n = 0; n < size; ++n) number |= uint32_t{decision.message[n]} << n;
        EXPECT_EQ(number & known_zeros, 0U);
        EXPECT_NEAR(correlate(message_of(number, size)), best, 1e-3);
        EXPECT_NEAR(decision.correlation, best, 1e-3);
      });
    }
  }
}

TEST(BlockCode, TakesWhatIsNotANumberForSilence) {
  const std::vector<float> soft(32, std::numeric_limits<float>::quiet_NaN());
  on_every_target([&] { EXPECT_EQ(block_decode(BlockCode::rm32, soft, 11).correlation, 0); });
}

}  // namespace
}  // namespace ebb::phy
