#include "attach/testbed.h"
#include "enb/pcap.h"
#include "tshark.h"

namespace ebb::test {
namespace {

TEST(Capture, TsharkDissectsAPhonesWholeStay) {
  const TemporaryFile file;
  {
    enb::Pcap pcap(file.path, enb::Timing::lockstep);
    Testbed bed(R"(
cells:
  - {bandwidth_mhz: 5, eimta: {dl_reference: 2}, epdcch: {sets: [{prbs: [6, 7], scrambling_id: 77}]}}
  - {earfcn: 39150, bandwidth_mhz: 5, pci: 42}
rrc: {inactivity_ms: 200})",
                {able_phone()}, {.observer = &pcap});
    bed.attach();
    bed.exchange(3, 3, 200);
    ASSERT_TRUE(bed.settle());
    bed.exchange(1, 0, 200);
    bed.run(50);
    bed.phone().lose_link(bed.ue().rnti().value());
    ASSERT_TRUE(bed.run_until([&] { return bed.phone().reconfigurations == 3; }));
    bed.run(50);
    bed.phone().update_area();
    bed.run(50);
    bed.phone().detach();
    ASSERT_TRUE(bed.settle());
    pcap.close();
  }
  Dissection all;
  // Signalling needs no settings. This one has it follow the data bearer too.
  const char* bearers = "-o 'mac-lte.lcid_to_drb_mapping_source:From configuration protocol'";
  for (const Dissection& packet : dissect_file(file.path, "", bearers)) {
    for (const Dissection::Field& field : packet.fields) {
      EXPECT_NE(field.name, "_ws.malformed");
      // It also remarks on retransmissions, and on a MAC-I that it has no key for.
      if (field.name != "_ws.expert") continue;
      EXPECT_THAT(field.text, testing::ContainsRegex("/Sequence\\)|\\((Note|Chat)/"));
    }
    all.fields.insert(all.fields.end(), packet.fields.begin(), packet.fields.end());
  }
  for (const std::string message :
       {"systemInformationBlockType1", "sib2", "paging", "rrcConnectionRequest", "rrcConnectionSetup",
        "rrcConnectionSetupComplete", "dlInformationTransfer", "ulInformationTransfer", "securityModeCommand",
        "securityModeComplete", "ueCapabilityEnquiry", "ueCapabilityInformation",
        "rrcConnectionReconfiguration", "rrcConnectionReconfigurationComplete",
        "rrcConnectionReestablishmentRequest", "rrcConnectionReestablishmentReject", "rrcConnectionRelease"}) {
    EXPECT_TRUE(all.has("lte-rrc." + message + "_element")) << message;
  }
  // Attach, authentication, security mode, update and detach (TS 24.301 Table 9.8.1).
  EXPECT_THAT(all.all("nas_eps.nas_msg_emm_type"),
              testing::IsSupersetOf(
                  {"0x41", "0x52", "0x53", "0x5d", "0x5e", "0x42", "0x43", "0x48", "0x49", "0x45", "0x46"}));
  EXPECT_THAT(all.all("lte-rrc.eimta_UL_DL_ConfigIndex_r12"), testing::ElementsAre("1", "1", "1"));
  EXPECT_THAT(all.all("lte-rrc.dmrs_ScramblingSequenceInt_r11"), testing::ElementsAre("77", "77", "77"));
  EXPECT_THAT(all.all("lte-rrc.physCellId_r10"), testing::ElementsAre("42", "42", "42"));
  EXPECT_THAT(all.all("ip.len"), testing::Contains("200").Times(testing::Ge(7)));
}

}  // namespace
}  // namespace ebb::test
