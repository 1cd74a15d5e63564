// The expected bytes are laid out from TS 36.322 §6.2.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "upper/bearer/wire.h"
#include "upper/rlc/am.h"
#include "upper/rlc/um.h"

namespace ebb::test {
namespace {

using rlc::Am;
using rlc::kSrbMemory;
using rlc::Um;
using testing::ElementsAre;
using testing::IsEmpty;

bool polls(const Bytes& pdu) { return (pdu.at(0) & 0x20) != 0; }

/// An AMD PDU with one whole SDU of one byte.
Bytes small_pdu(int sn, bool poll = false) {
  return {static_cast<uint8_t>(0x80 | poll << 5 | sn >> 8), static_cast<uint8_t>(sn), static_cast<uint8_t>(sn)};
}

TEST(RlcUm, LaysOutBothHeaders) {
  for (const int bits : {5, 10}) {
    Um um(kSrbMemory, {.send_sn_bits = bits});
    for (const char* sdu : {"a1a2", "b1", "c1c2c3", "d1d2"}) um.push(from_hex(sdu));
    const int fixed = bits / 5;
    EXPECT_EQ(um.queued_bytes(), fixed + 5 + 8);
    EXPECT_EQ(pull(um, fixed + 7), from_hex(bits == 5 ? "60 802001 a1a2b1c1" : "0c00 802001 a1a2b1c1"));
    EXPECT_EQ(pull(um, fixed + 1), from_hex(bits == 5 ? "c1 c2" : "1801 c2"));
    EXPECT_THAT(pull(um, fixed), IsEmpty());
    EXPECT_EQ(pull(um, 100), from_hex(bits == 5 ? "a2 0010 c3d1d2" : "1402 0010 c3d1d2"));
    EXPECT_EQ(um.queued_bytes(), 0);
  }
}

TEST(RlcUm, WaitsForAGapAndThenDropsOnlyTheSdusThatItCuts) {
  Um um(kSrbMemory, {.receive_sn_bits = 5, .reordering_ms = 20});
  tick(um, 100);
  EXPECT_THAT(deliver(um, from_hex("60 0010 a1 b1")), ElementsAre(Bytes{0xa1}));
  EXPECT_THAT(deliver(um, from_hex("a2 0010 c2 d1")), IsEmpty());
  EXPECT_THAT(tick(um, 119), IsEmpty());
  EXPECT_THAT(tick(um, 120), ElementsAre(Bytes{0xd1}));
  EXPECT_THAT(deliver(um, from_hex("01 ee")), IsEmpty()) << "too late";
  EXPECT_EQ(um.stats().broken_sdus, 1);

  // Number 3 is awaited until a number 16 later pushes it out of the window.
  EXPECT_THAT(deliver(um, from_hex("04 04")), IsEmpty());
  EXPECT_THAT(deliver(um, from_hex("12 12")), IsEmpty());
  EXPECT_THAT(deliver(um, from_hex("13 13")), ElementsAre(Bytes{0x04}));
}

TEST(RlcAm, ConcatenatesSegmentsAndPollsWithTheLast) {
  Am am(kSrbMemory);
  for (const char* sdu : {"a1a2", "b1b2b3", "c1"}) am.push(from_hex(sdu));
  EXPECT_EQ(am.queued_bytes(), 2 + 3 + 6);
  EXPECT_EQ(pull(am, 6), from_hex("8000 a1a2")) << "an indicator would leave no room for data";
  EXPECT_EQ(pull(am, 3), from_hex("8801 b1"));
  EXPECT_EQ(pull(am, 7), from_hex("b402 0020 b2b3 c1"));
  EXPECT_FALSE(am.all_sent());
  deliver(am, from_hex("000c"));
  EXPECT_TRUE(am.all_sent());
}

TEST(RlcAm, EndsAPduWithAnSduTooLongForAnIndicator) {
  Am am(kSrbMemory);
  for (const int size : {2047, 2048, 1}) am.push(counting(size));
  const int queued = am.queued_bytes();
  const Bytes first = pull(am, queued);
  EXPECT_EQ(first, joined(joined(from_hex("8400 7ff0"), counting(2047)), counting(2048)));
  EXPECT_EQ(pull(am, queued - first.size() - 3), from_hex("a001 00"));
}

TEST(RlcAm, RetransmitsWholeOrInSegments) {
  Am am(kSrbMemory);
  for (const char* sdu : {"a1a2a3", "b1b2", "c1c2c3"}) am.push(from_hex(sdu));
  const Bytes original = pull(am, 100);
  const Bytes nack = from_hex("0006 0000");
  deliver(am, nack);
  EXPECT_EQ(am.queued_bytes(), original.size());
  EXPECT_EQ(pull(am, original.size()), original);

  deliver(am, nack);
  EXPECT_THAT(pull(am, 4), IsEmpty());
  EXPECT_EQ(pull(am, 10), from_hex("cc00 0000 0030 a1a2a3 b1"));
  deliver(am, nack);
  EXPECT_EQ(pull(am, 100), from_hex("f400 8004 0010 b2 c1c2c3")) << "goes on where it was";

  // Bytes 1 to 2, and 5 to the end.
  deliver(am, from_hex("000600600040010008005fffe0"));
  EXPECT_EQ(pull(am, 100), from_hex("d000 0001 a2a3"));
  EXPECT_EQ(pull(am, 100), from_hex("e000 8005 c1c2c3"));
  EXPECT_EQ(am.stats().retransmissions, 5);
  EXPECT_EQ(am.queued_bytes(), 0);
}

TEST(RlcAm, PollsByPdusAndByBytes) {
  const auto polled = [](const rlc::AmConfig& config) {
    Am am(kSrbMemory, config);
    am.push(counting(8000));
    std::vector<int> sns;
    for (int sn = 0; sn < 10; ++sn) {
      if (polls(pull(am, 102))) sns.push_back(sn);
    }
    return sns;
  };
  EXPECT_THAT(polled({}), IsEmpty());
  EXPECT_THAT(polled({.poll_pdus = 4}), ElementsAre(3, 7));
  EXPECT_THAT(polled({.poll_pdus = 4, .poll_bytes = 300}), ElementsAre(2, 5, 8));
}

TEST(RlcAm, PollsAgainUntilItGivesUp) {
  Am am(kSrbMemory);
  am.push(counting(5));
  const Bytes original = pull(am, 100);
  std::vector<int> times;
  int now = 0;
  while (tick(am, ++now), !am.failed()) {
    if (am.queued_bytes() == 0) continue;
    EXPECT_EQ(pull(am, 100), original);
    times.push_back(now);
  }
  EXPECT_THAT(times, ElementsAre(45, 90, 135, 180));
  EXPECT_EQ(now, 225);
  am.reset();
  EXPECT_TRUE(!am.failed() && am.all_sent() && am.queued_bytes() == 0);
}

TEST(RlcAm, StallsAtTheWindowAndIgnoresReportsOutsideIt) {
  Am am(kSrbMemory);
  am.push(counting(600));
  for (int sn = 0; sn < 512; ++sn) ASSERT_EQ(polls(pull(am, 3)), sn == 511);
  EXPECT_EQ(am.queued_bytes(), 0);
  deliver(am, from_hex("0804"));
  EXPECT_THAT(pull(am, 3), IsEmpty()) << "ACK_SN 513 was never sent";
  deliver(am, from_hex("0004"));
  EXPECT_EQ(pull(am, 3), from_hex("ba00 00"));
}

TEST(RlcAm, RefusesWhatItsQueueCannotHoldUntilItIsAcknowledged) {
  Am am({.send_bytes = 1024, .reorder_bytes = 1024});
  EXPECT_TRUE(am.push(counting(1000)));
  pull(am, 2000);
  EXPECT_FALSE(am.push(counting(25)));
  EXPECT_FALSE(am.push({}));
  EXPECT_EQ(am.stats().refused_sdus, 2);
  deliver(am, from_hex("0004"));
  EXPECT_TRUE(am.push(counting(1024)));
}

TEST(RlcAm, AnswersAPollOnlyOnceHarqHasHadItsTime) {
  Am am(kSrbMemory, {.status_prohibit_ms = 10});
  deliver(am, small_pdu(0, true));
  EXPECT_EQ(pull(am, 100), from_hex("0004"));
  deliver(am, small_pdu(0, true));
  tick(am, 9);
  EXPECT_EQ(am.queued_bytes(), 0);
  tick(am, 10);
  EXPECT_EQ(pull(am, 100), from_hex("0004")) << "a duplicate's poll counts";

  tick(am, 100);
  deliver(am, small_pdu(2, true));
  tick(am, 134);
  EXPECT_EQ(am.queued_bytes(), 0);
  tick(am, 135);
  EXPECT_EQ(am.queued_bytes(), 4);
  EXPECT_EQ(pull(am, 100), from_hex("000e 0080"));
  EXPECT_THAT(deliver(am, small_pdu(1)), ElementsAre(Bytes{1}, Bytes{2}));
}

/// Lacks PDU 0, bytes 2-4 and 7 on of PDU 1, and PDU 3; a report is due.
Am receiver_with_gaps() {
  Am am(kSrbMemory);
  for (const Bytes& pdu : {small_pdu(4), small_pdu(2), from_hex("d801 0005 0506"), from_hex("c801 0000 0001")})
    deliver(am, pdu);
  tick(am, 35);
  return am;
}

TEST(RlcAm, CutsAReportShortWithoutAcknowledgingWhatIsMissing) {
  const auto report = [](int room) {
    Am am = receiver_with_gaps();
    EXPECT_EQ(am.queued_bytes(), 16);
    return pull(am, room);
  };
  EXPECT_THAT(report(3), IsEmpty());
  EXPECT_EQ(report(13), from_hex("0006 0000"));
  EXPECT_EQ(report(14), from_hex("000e00400e00080020028007fffe"));
  EXPECT_EQ(report(16).size(), 16);
}

TEST(RlcAm, JoinsOverlappingSegmentsInAnyOrder) {
  Am am(kSrbMemory);
  EXPECT_THAT(deliver(am, from_hex("d400 8004 0010 b2 c1c2c3")), IsEmpty());
  EXPECT_THAT(deliver(am, from_hex("d400 0002 0010 a3 b1b2")), IsEmpty());
  EXPECT_THAT(deliver(am, from_hex("cc00 0000 0030 a1a2a3 b1")),
              ElementsAre(from_hex("a1a2a3"), from_hex("b1b2"), from_hex("c1c2c3")));
  EXPECT_THAT(deliver(am, small_pdu(1)), ElementsAre(Bytes{1}));
}

TEST(RlcAm, DiscardsMalformedPdus) {
  Am am(kSrbMemory);
  deliver(am, from_hex("d001 8004 0405"));
  const std::vector<const char*> malformed = {
      "",   "80",   "8000", "c000 8000",    "8400 00",      "8400 0000 aa",   "8400 0010 aa", "8400 8018",
      "00", "1000", "0002", "0002 0020 00", "c000 7fff aa", "d801 0005 0506", "d001 8002 02"};
  for (const char* pdu : malformed) EXPECT_THAT(deliver(am, from_hex(pdu)), IsEmpty()) << pdu;
  EXPECT_EQ(am.stats().malformed_pdus, malformed.size());
  EXPECT_THAT(deliver(am, small_pdu(0)), ElementsAre(Bytes{0}));
}

TEST(Rlc, IsReadByWireshark) {
  std::vector<Bytes> frames;
  // The tags give the mode, the SN's length and a DRB.
  const auto capture = [&](const char* context, const Bytes& pdu) {
    frames.push_back(joined(from_hex(context), pdu));
  };
  const char* const kAm = "04 020a 060005 01";
  Am am(kSrbMemory);
  Um short_um(kSrbMemory, {.send_sn_bits = 5});
  Um long_um(kSrbMemory);
  for (rlc::Entity* entity : std::initializer_list<rlc::Entity*>{&am, &short_um, &long_um}) {
    for (const int size : {300 + 7, 1500, 40, 2047, 9}) entity->push(counting(size));
    for (int sn = 0; sn < 300; ++sn) pull(*entity, entity == &short_um ? 2 : 3);
  }
  capture("02 0205 060005 01", pull(short_um, 1600));
  capture("02 020a 060005 01", pull(long_um, 9000));
  capture(kAm, pull(am, 9000));
  deliver(am, from_hex("04b6 9600"));
  capture(kAm, pull(am, 1000));
  capture(kAm, pull(am, 9000));
  for (const int room : {16, 15}) {
    Am receiver = receiver_with_gaps();
    capture(kAm, pull(receiver, room));
  }
  std::vector<std::string> fields = {"_ws.malformed"};
  for (const char* field :
       {"um.sn", "um.fi", "am.fixed.sn", "am.fi", "am.p", "extension.li", "am.segment.offset", "am.segment.lsf",
        "am.ack-sn", "am.nack-sn", "am.so-start", "am.so-end"})
    fields.push_back(std::string("rlc-lte.") + field);
  EXPECT_THAT(tshark("rlc-lte", frames, "", fields),
              ElementsAre("|12|0x03||||7,1500,40||||||", "|300|0x02||||7,1500,40,2047||||||",
                          "|||300|0x02|0x01|7,1500,40,2047||||||", "|||300|0x03|0x00|7|0|0x00||||",
                          "|||300|0x02|0x01|513,40,2047|994|0x01||||", "|||||||||5|0,1,1,3|2,7|4,32767",
                          "|||||||||3|0,1,1|2,7|4,32767"));
}

}  // namespace
}  // namespace ebb::test
