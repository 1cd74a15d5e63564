#include "phy/coding/transport.h"

#include <gtest/gtest.h>

#include "every_target.h"
#include "phy/coding/rate_matching.h"
#include "reference.h"

namespace ebb::phy {
namespace {

using lte::Modulation;
using reference::BitString;
using test::on_every_target;

std::vector<uint8_t> encode(const CodewordFormat& format, const std::vector<uint8_t>& data) {
  static TransportEncoder encoder;
  std::vector<uint8_t> coded(packed_bytes(format.coded_bits), 0xA5);
  encoder.encode(format, data, coded);
  return coded;
}

/// A transport block, and its transmissions as they arrive.
struct Link {
  explicit Link(int bits) : data(reference::pack(reference::random_bits(random, bits))), out(data.size()) {}

  std::vector<Llr> send(const CodewordFormat& format, float ec_n0_db) {
    const BitString coded = reference::unpack(encode(format, data), format.coded_bits);
    return reference::quantize(reference::through_noise(coded, ec_n0_db, random));
  }

  std::mt19937 random{1};
  std::vector<uint8_t> data;
  std::vector<uint8_t> out;
};

CodewordFormat qpsk(int bits, int coded_bits, int rv = 0) { return {{bits, Modulation::qpsk, rv}, coded_bits}; }

/// Any size of block, so with filler bits and two sizes of code block too, and any way to send it.
CodewordFormat random_format(std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  CodewordFormat format;
  format.block = {8 + 8 * below(std::array{30, 300, 3000}[below(3)]), Modulation{2 + 2 * below(4)}, below(4)};
  format.layers = 1 + below(2);
  const int unit = format.layers * lte::bits_per_symbol(format.block.modulation);
  format.coded_bits = unit * (1 + below((5 * format.block.bits + 400) / unit));
  if (below(2) == 0) format.soft_bits = format.block.bits + 100 + below(3 * format.block.bits);
  return format;
}

TEST(Qpp, EverySizeIsAPermutation) {
  ASSERT_EQ(qpp_table().size(), 188U);
  int size = 32;
  for (const Qpp& qpp : qpp_table()) {
    size += size < 512 ? 8 : size < 1024 ? 16 : size < 2048 ? 32 : 64;
    ASSERT_EQ(qpp.size, size);
    std::vector<bool> seen(size);
    for (int i = 0; i < size; ++i) seen[reference::interleaved_index(qpp, i)] = true;
    EXPECT_EQ(std::count(seen.begin(), seen.end(), true), size);
  }
}

TEST(Segmentation, FollowsTheStandardForEverySize) {
  for (int bits = 8; bits <= 8 * lte::kMaxBlockBytes; bits += bits < 6400 ? 8 : 8 * 37) {
    const auto blocks = reference::code_blocks(BitString(bits + 24));
    const Segmentation segmentation = segment(bits);
    ASSERT_EQ(segmentation.blocks, std::ssize(blocks)) << bits;
    for (int r = 0; r < segmentation.blocks; ++r)
      ASSERT_EQ(segmentation.size(r), std::ssize(blocks[r])) << bits;
    ASSERT_EQ(segmentation.filler_bits, std::count(blocks[0].begin(), blocks[0].end(), reference::kNull))
        << bits;
  }
  EXPECT_EQ(segment(75376).total_bits(), 13 * 5824);
  EXPECT_EQ(segment(8 * lte::kMaxBlockBytes).blocks, kMaxCodeBlocks);
}

void expect_standard_codeword(const CodewordFormat& format, std::mt19937& random) {
  const BitString data = reference::random_bits(random, format.block.bits);
  const auto expected = reference::pack(reference::encode_transport_block(format, data));
  on_every_target([&] {
    ASSERT_EQ(encode(format, reference::pack(data)), expected)
        << format.block.bits << " bits into " << format.coded_bits << ", rv " << format.block.rv << ", N_IR "
        << format.soft_bits;
  });
}

TEST(TransportEncoder, MatchesTheStandardForEveryCodeBlockSize) {
  std::mt19937 random(1);
  for (const Qpp& qpp : qpp_table()) {
    ASSERT_NO_FATAL_FAILURE(expect_standard_codeword(qpsk(qpp.size - 24, 3 * qpp.size + 12), random));
  }
}

TEST(TransportEncoder, MatchesTheStandardForAnyFormat) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 400; ++trial)
    ASSERT_NO_FATAL_FAILURE(expect_standard_codeword(random_format(random), random));
  expect_standard_codeword({{97896, Modulation::qam256, 3}, kMaxCodedBits, 1, 304512}, random);
  expect_standard_codeword(qpsk(16, 28800), random);
}

TEST(RateMatching, PutsEverySoftBitInItsPlace) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const int size = qpp_table()[random() % 188].size;
    const int fillers = trial % 2 == 0 ? 0 : static_cast<int>(random() % std::min(64, size - 24));
    const int limit = trial % 3 == 0 ? size + 64 + static_cast<int>(random() % (2 * size)) : 0;
    CircularBuffer buffer;
    buffer.reshape({size, fillers, limit, trial / 2 % 4});
    std::vector<Llr> llrs(1 + random() % (5 * size));
    for (Llr& llr : llrs) llr = static_cast<Llr>(static_cast<int>(random() % 25) - 12);

    BitString block(size);
    std::fill_n(block.begin(), fillers, reference::kNull);
    std::array<std::vector<Llr>, 3> expected;
    expected.fill(std::vector<Llr>(size + kTailBits));
    const auto places = reference::turbo_rate_match(reference::turbo_encode(block), limit, trial / 2 % 4,
                                                    static_cast<int>(llrs.size()));
    for (size_t k = 0; k < llrs.size(); ++k) {
      Llr& sum = expected[places[k].stream][places[k].index];
      sum = static_cast<Llr>(std::clamp(sum + llrs[k], -128, 127));
    }
    for (int stream = 0; stream < 2; ++stream) std::fill_n(expected[stream].begin(), fillers, kMaxLlr);

    on_every_target([&] {
      SoftCircle circle{};
      SoftCodeword codeword{};
      combine_soft_bits(buffer, llrs, circle);
      deinterleave_soft_bits(buffer, circle, codeword);
      for (int stream = 0; stream < 3; ++stream) {
        ASSERT_TRUE(std::equal(expected[stream].begin(), expected[stream].end(), codeword[stream].data()))
            << "K " << size << ", F " << fillers << ", stream " << stream;
      }
    });
  }
}

TEST(TransportDecoder, CorrectsNoiseAtEveryCodeBlockSizeAndRate) {
  TransportDecoder decoder;
  for (const Qpp& qpp : qpp_table()) {
    Link link(qpp.size - 24);
    for (const auto& [percent, ec_n0_db] : {std::pair{33, -0.5F}, {60, 2.5F}, {85, 6.F}}) {
      const CodewordFormat format = qpsk(qpp.size - 24, qpp.size * 50 / percent * 2 + 12);
      const std::vector<Llr> llrs = link.send(format, ec_n0_db);
      on_every_target([&] {
        ASSERT_TRUE(decoder.decode(format, llrs, nullptr, link.out))
            << "K " << qpp.size << " into " << format.coded_bits;
        ASSERT_EQ(link.out, link.data);
      });
    }
  }
}

TEST(TransportDecoder, NeedsNoIterationUnlessABitIsWrong) {
  TransportDecoder decoder;
  for (const Qpp& qpp : qpp_table()) {
    Link link(qpp.size - 24);
    for (const bool clean : {true, false}) {
      const CodewordFormat format = qpsk(qpp.size - 24, clean ? qpp.size * 54 / 100 * 2 + 16 : 2 * qpp.size);
      std::vector<Llr> llrs = link.send(format, 20);
      if (!clean) llrs[0] = static_cast<Llr>(-llrs[0]);
      on_every_target([&] {
        std::fill(link.out.begin(), link.out.end(), 0);
        const CodeBlockResult result = decoder.decode_block(format, 0, llrs, nullptr, link.out);
        ASSERT_TRUE(result.passed) << qpp.size;
        ASSERT_EQ(result.half_iterations == 0, clean) << qpp.size;
        ASSERT_EQ(link.out, link.data);
      });
    }
  }
}

TEST(TransportDecoder, GivesUpEarlyOnALongBlockThatIsHopeless) {
  TransportDecoder decoder;
  Link link(5800);
  const CodewordFormat format = qpsk(5800, 6648);
  const std::vector<Llr> llrs = link.send(format, 0);
  on_every_target([&] {
    const CodeBlockResult result = decoder.decode_block(format, 0, llrs, nullptr, link.out);
    EXPECT_FALSE(result.passed);
    EXPECT_LE(result.half_iterations, 6);
  });
}

TEST(TransportDecoder, CombinesTheRedundancyVersionsOfAnyFormat) {
  std::mt19937 random(4);
  TransportDecoder decoder;
  SoftBuffer soft;
  for (int trial = 0; trial < 100; ++trial) {
    CodewordFormat format = random_format(random);
    format.coded_bits = (format.block.bits + 100) / 48 * 48 * (1 + trial % 3);
    if (format.soft_bits != 0) format.soft_bits += format.block.bits / 2;
    Link link(format.block.bits);
    bool passed = false;
    for (int sent = 0; sent < 4 && !passed; ++sent) {
      format.block.rv = (format.block.rv + 1) % 4;
      passed = decoder.decode(format, link.send(format, 1), &soft, link.out);
    }
    ASSERT_TRUE(passed) << trial;
    ASSERT_EQ(link.out, link.data);
  }
}

TEST(TransportDecoder, ForgetsOnResetAndOnAnotherSize) {
  TransportDecoder decoder;
  SoftBuffer soft(1000);
  Link link(1000);
  const auto receive = [&](int bits, int rv) {
    const CodewordFormat format = qpsk(bits, 1200, rv);
    return decoder.decode(format, link.send(format, 0), &soft, link.out);
  };
  EXPECT_FALSE(receive(1000, 0));
  soft.reset();
  EXPECT_FALSE(receive(1000, 2));
  EXPECT_FALSE(receive(992, 0));
  EXPECT_FALSE(receive(1000, 0));
  EXPECT_TRUE(receive(1000, 2));
  EXPECT_FALSE(receive(1000, 0)) << "a pass empties the buffer";
}

TEST(TransportDecoder, KeepsTheCodeBlocksThatPassed) {
  const CodewordFormat format = qpsk(15000, 30000);
  Link link(15000);
  SoftBuffer soft;
  std::array<TransportDecoder, 2> decoders;
  for (const int heard : {2, 0, 1}) {
    std::vector<Llr> llrs = link.send(format, 3);
    for (int i = 0; i < 30000; ++i) llrs[i] = i / 10000 == heard ? llrs[i] : Llr{0};
    std::fill(link.out.begin(), link.out.end(), 0);
    ASSERT_EQ(TransportDecoder::begin(format, &soft), 3);
    std::array<CodeBlockResult, 3> results;
    for (const int r : {1, 2, 0}) results[r] = decoders[r % 2].decode_block(format, r, llrs, &soft, link.out);
    EXPECT_EQ(results[2].half_iterations > 0, heard == 2);
    EXPECT_EQ(TransportDecoder::finish(format, results, &soft, link.out), heard == 1);
  }
  EXPECT_EQ(link.out, link.data);
}

TEST(TransportDecoder, RejectsGoodCodeBlocksOfDifferentTransportBlocks) {
  const CodewordFormat format = qpsk(8000, 16000);
  Link link(8000);
  std::vector<Llr> llrs = link.send(format, 10);
  link.data[0] ^= 1;
  std::copy_n(link.send(format, 10).begin(), 8000, llrs.begin());
  SoftBuffer soft;
  TransportDecoder decoder;
  EXPECT_FALSE(decoder.decode(format, llrs, &soft, link.out));
  EXPECT_TRUE(decoder.decode(format, link.send(format, 10), &soft, link.out));
}

TEST(TransportDecoder, PassesZerosOnlyIfTheyWereSent) {
  TransportDecoder decoder;
  for (const int bits : {8, 16, 1000, 6200}) {
    Link link(bits);
    const CodewordFormat format = qpsk(bits, 2 * bits + 100);
    on_every_target([&] {
      std::vector<Llr> llrs(format.coded_bits);
      EXPECT_FALSE(decoder.decode(format, llrs, nullptr, link.out));
      std::fill_n(llrs.begin(), bits / 2, kMaxLlr);
      EXPECT_FALSE(decoder.decode(format, llrs, nullptr, link.out));
      EXPECT_FALSE(decoder.decode(qpsk(bits, 0), {}, nullptr, link.out));
      std::fill(llrs.begin(), llrs.end(), kMaxLlr);
      EXPECT_TRUE(decoder.decode(format, llrs, nullptr, link.out));
      EXPECT_EQ(link.out, std::vector<uint8_t>(bits / 8));
    });
  }
}

TEST(TransportDecoder, CorrectsWrongBitsAtFullScaleWithoutOverflow) {
  TransportDecoder decoder;
  for (const bool zeros : {false, true}) {
    Link link(6120);
    if (zeros) std::fill(link.data.begin(), link.data.end(), 0);  // The metrics drift fastest.
    const CodewordFormat format = qpsk(6120, 18444);
    std::vector<Llr> llrs = link.send(format, 30);
    for (Llr& llr : llrs) llr = link.random() % 10 == 0 ? static_cast<Llr>(-llr) : llr;
    on_every_target([&] {
      EXPECT_TRUE(decoder.decode(format, llrs, nullptr, link.out));
      EXPECT_EQ(link.out, link.data);
    });
  }
}

}  // namespace
}  // namespace ebb::phy
