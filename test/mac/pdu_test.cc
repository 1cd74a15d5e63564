// The expected bytes are laid out by hand from TS 36.321 §6.1 and §6.2.

#include "mac/pdu/pdu.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <vector>

#include "mac/pdu/control.h"
#include "mac/pdu/rar.h"

namespace ebb::mac::pdu {
namespace {

using Bytes = std::vector<uint8_t>;
using Elements = std::vector<std::pair<int, Bytes>>;
using testing::ElementsAre;

// Returns how many bytes fitted.
int put_sdu(PduWriter& writer, int lcid, int size, uint8_t fill, int reserve = 0) {
  const std::span<uint8_t> space = writer.sdu_space(reserve);
  size = std::min(size, static_cast<int>(space.size()));
  std::fill_n(space.begin(), size, fill);
  writer.commit_sdu(lcid, size);
  return size;
}

Bytes one_sdu(int block_size, int sdu_size) {
  Bytes block(block_size, 0xEE);
  PduWriter writer(block);
  put_sdu(writer, 3, sdu_size, 0xAA);
  writer.finish();
  return block;
}

Elements read_all(Direction direction, const Bytes& block) {
  Elements elements;
  PduReader reader(direction, block);
  while (const auto element = reader.next()) {
    elements.emplace_back(element->lcid, Bytes(element->payload.begin(), element->payload.end()));
  }
  return elements;
}

Bytes bytes_of(const Control& control) { return {control.payload.begin(), control.payload.end()}; }
Element element_of(const Control& control) { return {control.lcid, control.payload}; }

TEST(Pdu, LastSubheaderHasNoLength) { EXPECT_THAT(one_sdu(3, 9), ElementsAre(0x03, 0xAA, 0xAA)); }

TEST(Pdu, OneOrTwoBytesOfPaddingGoInFront) {
  EXPECT_THAT(one_sdu(4, 2), ElementsAre(0x3F, 0x03, 0xAA, 0xAA));
  EXPECT_THAT(one_sdu(5, 2), ElementsAre(0x3F, 0x3F, 0x03, 0xAA, 0xAA));
}

TEST(Pdu, MorePaddingGoesBehind) { EXPECT_THAT(one_sdu(6, 2), ElementsAre(0x23, 0x02, 0x1F, 0xAA, 0xAA, 0)); }

TEST(Pdu, LengthHasFifteenBitsFrom128Bytes) {
  EXPECT_THAT(std::span<const uint8_t>(one_sdu(140, 127)).first(4), ElementsAre(0x23, 0x7F, 0x1F, 0xAA));
  EXPECT_THAT(std::span<const uint8_t>(one_sdu(132, 128)).first(5), ElementsAre(0x23, 0x80, 0x80, 0x1F, 0xAA));
  EXPECT_THAT(std::span<const uint8_t>(one_sdu(400, 300)).first(4), ElementsAre(0x23, 0x81, 0x2C, 0x1F));
}

TEST(Pdu, EmptyBlockIsAllPadding) {
  EXPECT_THAT(one_sdu(2, 0), ElementsAre(0x3F, 0x1F));
  EXPECT_THAT(one_sdu(4, 0), ElementsAre(0x1F, 0, 0, 0));
}

TEST(Pdu, ControlElementsComeBeforeSdusWheneverTheyAreAdded) {
  Bytes block(11);
  PduWriter writer(block);
  ASSERT_TRUE(writer.add(c_rnti(0x1234)));
  EXPECT_EQ(put_sdu(writer, 1, 1, 0xAA, 2), 1);
  EXPECT_EQ(put_sdu(writer, 4, 99, 0xBB, 2), 2);
  ASSERT_TRUE(writer.add(short_bsr(2, 100)));
  EXPECT_FALSE(writer.add(power_headroom(0)));
  writer.finish();
  EXPECT_THAT(block, ElementsAre(0x3B, 0x3D, 0x21, 0x01, 0x04, 0x12, 0x34, 0x90, 0xAA, 0xBB, 0xBB));
}

TEST(Pdu, SduThatFillsTheBlockIsWrittenInPlace) {
  Bytes block(500);
  PduWriter writer(block);
  writer.add(timing_advance(0));
  EXPECT_EQ(writer.sdu_space().data(), &block[3]);
  EXPECT_EQ(writer.sdu_space().size(), 497U);
}

TEST(Pdu, ReadsMsg4) {
  EXPECT_EQ(read_all(Direction::downlink, {0x3C, 0x20, 0x02, 0x1F, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0}),
            (Elements{{lcid::kContentionResolution, {1, 2, 3, 4, 5, 6}}, {lcid::kCcch, {7, 8}}}));
}

// TS 36.321 Figure 6.1.3.6a-2. Cells 0 and 3 have a real figure, 1 has none, and 2 a virtual one.
TEST(Pdu, ReadsAnExtendedHeadroomReport) {
  const Bytes block = {0x39, 0x06, 0x03, 0x0C, 0x21, 0x35, 0x7F, 0x85, 0x35, 9};
  PduReader reader(Direction::uplink, block);
  const Element report = reader.next().value();
  EXPECT_TRUE(is_power_headroom(report.lcid));
  EXPECT_EQ(read_power_headroom(report, 0), 10);
  EXPECT_EQ(read_power_headroom(report, 1), std::nullopt);
  EXPECT_EQ(read_power_headroom(report, 2), std::nullopt);
  EXPECT_EQ(read_power_headroom(report, 3), -18);
  EXPECT_EQ(read_power_headroom(report, 4), std::nullopt);
  EXPECT_EQ(read_power_headroom({report.lcid, {}}, 0), std::nullopt);
  EXPECT_EQ(reader.next().value().payload[0], 9);
}

TEST(Pdu, RefusesWhatIsCutShortOrReserved) {
  for (const Bytes& block : {Bytes{}, Bytes{0x23}, Bytes{0x23, 0x80}, Bytes{0x23, 0x05, 0x1F, 1, 2},
                             Bytes{0x1E, 1, 2}, Bytes{0x2C, 0x03, 1}}) {
    PduReader reader(Direction::uplink, block);
    EXPECT_FALSE(reader.valid()) << testing::PrintToString(block);
    EXPECT_FALSE(reader.next());
  }
}

TEST(Pdu, WhatIsWrittenIsReadBack) {
  EXPECT_TRUE(rc::check([] {
    const auto pick = [](int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high)); };
    Bytes block(pick(1, 400), 0xEE);
    PduWriter writer(block);
    Elements controls;
    Elements sdus;
    for (int n = pick(0, 8); n > 0; --n) {
      const Control control = pick(0, 2) == 0 ? c_rnti(0x4321) : long_bsr({1, 20, 300, 4000});
      if (pick(0, 3) == 0 && writer.add(control)) controls.emplace_back(control.lcid, bytes_of(control));
      const int wanted = pick(0, 2) == 0 ? pick(0, 200) : writer.spare() - pick(0, 7);
      const int size = put_sdu(writer, n, std::max(wanted, 0), static_cast<uint8_t>(n), pick(0, 3));
      if (size > 0) sdus.emplace_back(n, Bytes(size, static_cast<uint8_t>(n)));
    }
    writer.finish();
    controls.insert(controls.end(), sdus.begin(), sdus.end());
    RC_ASSERT(PduReader(Direction::uplink, block).valid());
    RC_ASSERT(read_all(Direction::uplink, block) == controls);
  }));
}

TEST(Pdu, ReadersStayInsideAnyBytes) {
  EXPECT_TRUE(rc::check([](const Bytes& block, bool uplink) {
    PduReader reader(uplink ? Direction::uplink : Direction::downlink, block);
    while (const auto element = reader.next()) {
      RC_ASSERT(element->payload.data() + element->payload.size() <= block.data() + block.size());
    }
    if (const auto pdu = read_rar(block)) RC_ASSERT(pdu->size() <= static_cast<int>(block.size()));
  }));
}

TEST(ControlElement, TimingAdvanceIsCentredOn31) {
  EXPECT_THAT(bytes_of(timing_advance(0)), ElementsAre(31));
  EXPECT_THAT(bytes_of(timing_advance(-99)), ElementsAre(0));
  EXPECT_EQ(read_timing_advance(element_of(timing_advance(99))), 32);
}

TEST(ControlElement, ActivationHasABitForEachSecondaryCell) {
  EXPECT_THAT(bytes_of(activation(0b10011)), ElementsAre(0x12));
  EXPECT_EQ(read_activation(element_of(activation(0b110))), 0b110U);
}

TEST(ControlElement, PowerHeadroomStartsAtMinus23) {
  EXPECT_THAT(bytes_of(power_headroom(-22.5F)), ElementsAre(0));
  EXPECT_THAT(bytes_of(power_headroom(0.9F)), ElementsAre(23));
  EXPECT_EQ(read_power_headroom(element_of(power_headroom(55)), 0), 40);
}

TEST(ControlElement, BufferSizesFollowTheTable) {
  for (const auto& [bytes, index] : {std::pair{0, 0},
                                     {1, 1},
                                     {10, 1},
                                     {11, 2},
                                     {967, 30},
                                     {968, 31},
                                     {1132, 31},
                                     {150000, 62},
                                     {150001, 63}}) {
    EXPECT_EQ(buffer_size_index(bytes), index) << bytes;
    EXPECT_GE(buffer_size_bytes(index), bytes);
  }
}

TEST(ControlElement, BufferStatusReports) {
  // Indices 1, 0, 63 and 16.
  const Control all = long_bsr({5, 0, 200000, 100});
  EXPECT_THAT(bytes_of(all), ElementsAre(0x04, 0x0F, 0xD0));
  EXPECT_THAT(read_bsr(element_of(all)), ElementsAre(10, 0, 300000, 107));
  EXPECT_THAT(read_bsr(element_of(short_bsr(1, 12))), ElementsAre(0, 12, 0, 0));
  EXPECT_THAT(read_bsr(element_of(truncated_bsr(3, 12))),
              ElementsAre(std::nullopt, std::nullopt, std::nullopt, 12));
}

TEST(Rar, HasTheStandardsLayout) {
  const RarPdu pdu{.backoff_index = 5, .responses = {{7, 0x4A5, 0xBCDEF, 0x1234}, {63, 1, 2, 3}}};
  Bytes block(16, 0xEE);
  write_rar(pdu, block);
  EXPECT_THAT(block, ElementsAre(0x85, 0xC7, 0x7F, 0x4A, 0x5B, 0xCD, 0xEF, 0x12, 0x34, 0, 0x10, 0, 2, 0, 3, 0));
  EXPECT_EQ(read_rar(block), pdu);
  EXPECT_FALSE(read_rar(std::span(block).first(14)));
}

TEST(Rar, MayHoldBackoffAlone) {
  Bytes block(2, 0xEE);
  write_rar({.backoff_index = 12}, block);
  EXPECT_THAT(block, ElementsAre(0x0C, 0));
  EXPECT_EQ(backoff_ms(5), 60);
  EXPECT_EQ(backoff_ms(15), 960);
}

}  // namespace
}  // namespace ebb::mac::pdu
