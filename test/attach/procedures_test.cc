// A phone's life with the cell, and what the cell does with one that misbehaves.

#include "attach/testbed.h"

namespace ebb::test {
namespace {

const char* const kCell = "cells: [{bandwidth_mhz: 5}]";
const Testbed::Options kSoonIdle{{"rrc.inactivity_ms=200"}};

void expect_no_connection(Testbed& bed) {
  EXPECT_EQ(bed.mac.stats().ues, 0);
  EXPECT_EQ(bed.stack.stats().connections, 0);
  EXPECT_EQ(bed.core.status().connections, 0);
}

TEST(Procedures, EachRlcModeAndCipherCarriesPackets) {
  for (const std::string rlc : {"am", "um"}) {
    for (const int cipher : {0, 2}) {
      Testbed bed(kCell, {able_phone()}, {{"rrc.rlc=" + rlc, "core.ciphering=eea" + std::to_string(cipher)}});
      bed.phone().nas.habits = core::testing::Habits::of_smartphone();
      bed.attach();
      bed.exchange(30, 30, 1500);
      EXPECT_EQ(bed.phone().ciphering, cipher);
      EXPECT_EQ(std::holds_alternative<rlc::AmConfig>(bed.phone().bearer.value().rlc), rlc == "am");
      EXPECT_EQ(bed.phone().discarded + bed.stack.stats().messages_discarded, 0);
    }
  }
}

TEST(Procedures, APhoneWithoutRlcUmGetsAnAcknowledgedBearer) {
  Testbed bed(kCell, {plain_phone()}, {{"rrc.rlc=um"}});
  bed.attach();
  bed.exchange(5, 5);
  EXPECT_TRUE(std::holds_alternative<rlc::AmConfig>(bed.phone().bearer.value().rlc));
}

TEST(Procedures, KilobytesOfCapabilitiesArrive) {
  rrc::Capabilities phone = able_phone();
  while (!phone.combinations.full()) phone.combinations.push_back(phone.combinations[0]);
  while (!phone.added_combinations.full()) phone.added_combinations.push_back(phone.combinations[0]);
  Testbed bed(kCell, {phone}, {.snr_db = 5});
  bed.attach();
  EXPECT_EQ(bed.profile().category, 12);
}

TEST(Procedures, AnIdlePhoneIsPagedAndAsksForService) {
  Testbed bed(kCell, {able_phone(), plain_phone()}, kSoonIdle);
  bed.attach();
  ASSERT_TRUE(bed.settle());
  expect_no_connection(bed);
  EXPECT_EQ(bed.phone().releases, 1);

  bed.exchange(3, 0);
  EXPECT_EQ(bed.ue(0).stats().pages + bed.ue(1).stats().pages, 2);
  ASSERT_TRUE(bed.settle());
  bed.exchange(0, 3);
  EXPECT_EQ(bed.core.status().service_requests, 4);
  EXPECT_EQ(bed.core.status().attaches, 2);
  EXPECT_EQ(bed.stack.stats().links_lost + bed.stack.stats().procedures_failed, 0);
}

TEST(Procedures, AQuietPhoneStaysInTime) {
  Testbed bed(kCell, {able_phone()}, {{"mac.time_alignment_ms=500"}});
  bed.attach();
  bed.run(1500);
  bed.exchange(1, 1);
  EXPECT_EQ(bed.ue().stats().preambles, 1);
}

TEST(Procedures, TrackingAreaUpdate) {
  Testbed bed(kCell, {able_phone()}, kSoonIdle);
  bed.attach();
  for (const int updates : {1, 2}) {  // Connected, and then idle.
    bed.phone().update_area();
    ASSERT_TRUE(bed.run_until([&] { return bed.core.status().tracking_area_updates == updates; }));
    ASSERT_TRUE(bed.settle());
    EXPECT_EQ(bed.phone().nas.heard.back().at(1), 0x49) << "an accept";
  }
  bed.exchange(1, 1);
}

TEST(Procedures, TwentyAttachesLeaveNothingBehind) {
  Testbed bed(kCell, {able_phone()}, {{"rrc.dl_sps={}", "mac.max_ues=2"}});
  for (int i = 0; i < 20; ++i) {
    bed.attach();
    EXPECT_TRUE(bed.profile().dl_sps) << "the cell's one SPS resource is free again";
    bed.exchange(1, 1);
    bed.phone().detach();
    ASSERT_TRUE(bed.settle());
    EXPECT_EQ(bed.phone().nas.heard.back().at(1), 0x46) << "an accept";
    expect_no_connection(bed);
  }
  const core::Status status = bed.core.status();
  EXPECT_EQ(status.detaches, 20);
  EXPECT_EQ(status.attached + status.addresses_leased + status.packets_held, 0);
  EXPECT_EQ(bed.phone().releases, 20);
}

TEST(Procedures, AFullCellRejectsAndLaterAdmits) {
  Testbed bed(kCell, {able_phone(), able_phone()}, {{"mac.max_ues=1"}});
  bed.phone(0).attach();
  ASSERT_TRUE(bed.run_until([&] { return bed.core.status().attached == 1; }));
  bed.phone(1).attach();
  ASSERT_TRUE(bed.run_until([&] { return bed.phone(1).rejections == 1; }));
  bed.phone(0).detach();
  EXPECT_TRUE(bed.run_until([&] { return bed.phone(1).nas.is_attached; }, 5000));
}

TEST(Procedures, ReestablishmentIsRejectedAndThePhoneComesBack) {
  Testbed bed(kCell, {able_phone()});
  bed.attach();
  bed.phone().lose_link(bed.ue().rnti().value());
  ASSERT_TRUE(bed.run_until([&] { return bed.phone().reconfigurations == 2; }));
  bed.exchange(5, 5);
  EXPECT_EQ(bed.phone().reestablishments_rejected, 1);
  EXPECT_EQ(bed.core.status().attaches, 1);
  EXPECT_EQ(bed.mac.stats().ues, 1);
  EXPECT_EQ(bed.stack.stats().connections, 1);
}

TEST(Procedures, AWrongKeyOrAnUnknownSimIsRejected) {
  Testbed bed(kCell, {able_phone(), able_phone()});
  bed.phone(0).nas.sim.k[0] ^= 1;
  bed.phone(1).nas.sim.imsi = "001019999999999";
  for (int i = 0; i < 2; ++i) bed.phone(i).attach();
  ASSERT_TRUE(bed.run_until([&] { return bed.phone(0).releases + bed.phone(1).releases == 2; }));
  ASSERT_TRUE(bed.settle());
  expect_no_connection(bed);
  EXPECT_TRUE(bed.phone(0).nas.is_sim_rejected);
  EXPECT_TRUE(bed.phone(1).nas.reject_cause);
  EXPECT_EQ(bed.core.status().attaches, 0);
}

TEST(Procedures, SecurityThatFailsAtEitherEndEndsTheConnection) {
  for (const Phone::Faults faults : {Phone::Faults{.wrong_radio_key = true}, {.forges = true}}) {
    for (const std::string cipher : {"eea0", "eea2"}) {
      SCOPED_TRACE(cipher + (faults.forges ? ", forged" : ", refused"));
      Testbed bed(kCell, {able_phone()}, {{"core.ciphering=" + cipher}});
      bed.phone().faults = faults;
      bed.phone().attach();
      ASSERT_TRUE(bed.run_until([&] { return bed.stack.stats().procedures_failed == 1; }));
      EXPECT_TRUE(bed.settle(500));
      expect_no_connection(bed);
      EXPECT_EQ(bed.phone().releases, 1);
      EXPECT_EQ(bed.phone().reconfigurations + bed.core.status().attached, 0);
    }
  }
}

TEST(Procedures, AForgedMessageIsDiscarded) {
  Testbed bed(kCell, {able_phone()});
  bed.attach();
  bed.phone().faults.forges = true;
  bed.phone().detach();
  bed.run(100);
  EXPECT_EQ(bed.stack.stats().messages_discarded, 1);
  EXPECT_EQ(bed.core.status().attached, 1);
}

TEST(Procedures, NoDataFlowsBeforeSecurity) {
  Testbed bed(kCell, {able_phone()}, kSoonIdle);
  bed.attach();
  ASSERT_TRUE(bed.settle());
  bed.phone().faults.ignores_security = true;
  const int64_t bits_before = bed.ue().stats().ul_bits;
  bed.phone().send_packet(bed.uplink_packet(0, 1400));
  bed.port.inject(bed.downlink_packet(0));
  ASSERT_TRUE(bed.run_until([&] { return bed.stack.stats().procedures_failed == 1; }, 5000));
  EXPECT_GT(bed.ue().stats().ul_bits - bits_before, 8 * 1400);
  EXPECT_THAT(bed.port.collect(), testing::IsEmpty());
  EXPECT_THAT(bed.phone().packets, testing::IsEmpty());
}

TEST(Procedures, APhoneCannotSendFromAnothersAddress) {
  Testbed bed(kCell, {able_phone(), able_phone()});
  bed.attach();
  bed.phone(0).send_packet(bed.uplink_packet(1));
  ASSERT_TRUE(bed.run_until([&] { return bed.core.status().ul_spoofed == 1; }));
  EXPECT_THAT(bed.port.collect(), testing::IsEmpty());
}

}  // namespace
}  // namespace ebb::test
