#include <rapidcheck.h>

#include "upper/rrc/support.h"

namespace ebb::rrc {
namespace {

using lte::AckMode;
using Carriers = lte::Bounded<int, lte::kMaxCarriers>;

constexpr uint8_t kClassA = 1;
constexpr uint8_t kClassB = 2;
constexpr uint8_t kClassC = 4;

// Two made-up UECapabilityInformation messages with every optional field up to Release 12, random values, and
// additions from later releases.
const char* const kFullMessages[] = {
    "3a010812dd1bb2300880414069ed1dd4ff0220000287028380f0108021ffff9bf9f7533323f97817f6c7aaaa3aca02beffaac216"
    "ebbda0f8f2809fffff06e388e0201fa8f727337808211c0783c060843007e0201e01007fefe040839415846fc0982483a834ce15"
    "38064ac2a00800498c748d1fdffc0880d5398fff819862e14605c0700060006000e3642a5ab4e70203560a9f8c0140603fff03e0"
    "b0080c078001c06000603efffdffffdff03cc07c1fd4354e100ee0324e122090700020301e0f9c19a40a576708868d19fc853020"
    "00a0301fffffffff00cf83e07f48ee1e8414d36130fb6f600701800180fee3756decd3d58a9c808b9d404060003f131205607018"
    "0018077fffffffe51847fffff4cb81c060006000ffffc01407ff010047a1d006008ea7a758207c7a13cba9e9ca80",
    "3a010813ec1b966404e040010191f631fe092240102c382930242801200affffcfbe775e564ffe946d4ca7b15e65f8008f0380c0"
    "00c03fb8045dc242379820a0a03ffffe0e1649c0403fb5a42d6df010471c0783c0608e3c108fc0403c02003ff7f07020ee8cd40d"
    "6a1e6158c8a80e38d71841ff0ac2901800681007cc7068bffff8394fdb3a70140603ffc1ccb6fc8100c038007f1a353039bd2aaf"
    "8107320380c000c07520203000732020301fff81f000380c000c078001c06000603efffdffffaff01b407c1f883444154ea01085"
    "0222154c10180e03000301e07ad18eb088521110f02000e03000301ff7ffffffc0c781807c182d87c88110cede017db1b2b6e2c1"
    "525fab1e97672020300affffffffc4f0080c07ffffe132c50300c07fff819605fc0c113ebb1ebe80758207b7913db91ebc806080"
    "f407a758203908f47878a0"};

Capabilities able_ue() {
  const ModeCapabilities mode{~0U, true, true, true, true, true};
  return {.release = 12,
          .category = 12,
          .fdd = mode,
          .tdd = mode,
          .bands = {{38, true, true}, {40, true, true}, {42, true, true}, {3, true, true}, {66, true, true}},
          .combinations = {{{{38, kClassA, kClassA}, {40, kClassA, kClassA}}, true},
                           {{{38, kClassC, kClassA}}},
                           {{{3, kClassA, kClassA}, {66, kClassA, 0}}}},
          .added_combinations = {{{{42, kClassA, 0}, {40, kClassA | kClassB, 0}, {38, kClassA, kClassA}}}},
          .nested_tdd_configs = true};
}

std::optional<Capabilities> capabilities_in(const Bytes& message) {
  return std::get<CapabilityInformation>(read_ul_dcch(message).value()).eutra;
}

/// The bands of the combinations, as tshark should show them.
std::string band_fields(const Capabilities& ue) {
  const auto list = [](const std::vector<int>& bands, int low) {
    std::string text;
    for (const int band : bands) text += band < low ? "" : std::to_string(band) + ",";
    return text.substr(0, text.size() - 1);
  };
  const auto bands_of = [](const auto& combinations) {
    std::vector<int> bands;
    for (const BandCombination& combination : combinations) {
      for (const CombinedBand& entry : combination.bands) bands.push_back(entry.band);
    }
    return bands;
  };
  return " bandEUTRA_v1090=" + list(bands_of(ue.combinations), 65) +
         " bandEUTRA_r11=" + list(bands_of(ue.added_combinations), 1);
}

TEST(Capabilities, AreWrittenAndReadAsTsharkReadsThem) {
  Capabilities ue = able_ue();
  ue.fdd = {.features = 0x7F00'0000, .epdcch = true};
  const Bytes ours = written(write_ul_dcch, CapabilityInformation{1, ue});
  EXPECT_EQ(capabilities_in(ours), ue);

  const char* dcch = "lte-rrc.ul.dcch";
  const auto packets =
      test::dissect({{dcch, from_hex(kFullMessages[0])}, {dcch, from_hex(kFullMessages[1])}, {dcch, ours}});
  expect_fields(
      packets[2],
      "accessStratumRelease=rel12 ue_Category=4 ue_Category_v1020=7 ue_Category_v1170=10 "
      "ue_Category_v11a0=12 bandEUTRA_v9e0=66 featureGroupIndicators=7f:00:00:00 "
      "featureGroupIndicators_r9=ff:ff:ff:ff bandEUTRA_r10=38,40,38,3,64 "
      "ca_BandwidthClassDL_r10=a,a,c,a,a,a,a,b,a ca_BandwidthClassUL_r10=a,a,a,a,a "
      "simultaneousRx_Tx_r11=supported crossCarrierScheduling_r10=supported ePDCCH_r11=supported,supported "
      "interBandTDD_CA_WithDifferentConfig_r11=80 phy_TDD_ReConfig_TDD_PCell_r12=supported "
      "csi_SubframeSet_r12=supported pusch_SRS_PowerControl_SubframeSet_r12=supported "
      "tdd_Add_UE_EUTRA_Capabilities_v1250_element=yes fdd_Add_UE_EUTRA_Capabilities_v1250_element=" +
          band_fields(ue));
  for (int i = 0; i < 2; ++i) {
    const Capabilities full = capabilities_in(from_hex(kFullMessages[i])).value();
    // Their made-up additions are not what tshark expects, but it too reads on past them.
    test::Dissection packet = packets[i];
    std::erase_if(packet.fields, [](const auto& field) { return field.name.starts_with("_ws."); });
    expect_fields(packet, "accessStratumRelease=rel" + std::to_string(full.release) +
                              " ue_Category_v11a0=" + std::to_string(full.category) + band_fields(full));
    EXPECT_EQ(packet.all("lte-rrc.interBandTDD_CA_WithDifferentConfig_r11"),
              std::vector<std::string>{full.nested_tdd_configs ? "80" : "40"});
    EXPECT_EQ(packet.all("lte-rrc.bandEUTRA_v9e0").at(0), std::to_string(full.bands[0].band));
    EXPECT_NE(full.nested_tdd_configs, full.crossed_tdd_configs);
    EXPECT_TRUE(full.tdd.eimta && full.bands[0].dl_qam256);
  }
}

TEST(Capabilities, OfAnOlderReleaseEndEarlier) {
  Capabilities ue = able_ue();
  ue.release = 10;
  const Capabilities read = capabilities_in(written(write_ul_dcch, CapabilityInformation{0, ue})).value();
  EXPECT_EQ(read.category, 7);
  EXPECT_TRUE(read.tdd.cross_carrier);
  EXPECT_FALSE(read.tdd.epdcch || read.tdd.eimta);
}

TEST(Capabilities, MayFillEveryList) {
  Capabilities ue = able_ue();
  while (!ue.combinations.full()) ue.combinations.push_back(ue.combinations[0]);
  while (!ue.added_combinations.full()) ue.added_combinations.push_back(ue.added_combinations[0]);
  const Bytes message = written(write_ul_dcch, CapabilityInformation{0, ue});
  EXPECT_GT(message.size(), 4000U);
  EXPECT_EQ(capabilities_in(message), ue);
}

TEST(Capabilities, ThatCannotBeReadLeaveTheMessageSound) {
  EXPECT_EQ(capabilities_in(from_hex("380100240000")), std::nullopt);
}

const lte::UeProfile kOffer{.ack_mode = AckMode::bundling,
                            .transmission_mode = 4,
                            .dl_qam256 = true,
                            .drx = lte::DrxConfig{},
                            .dl_sps = lte::SpsConfig{},
                            .ul_sps = lte::SpsConfig{},
                            .epdcch = true,
                            .carriers = {0, 1},
                            .cross_carrier = true};

class Fit : public testing::Test {
 protected:
  lte::UeProfile fitted() const { return fit(offer_, ue_, cells_); }

  std::vector<lte::Cell> cells_ = {{.ports = 2, .eimta = lte::EimtaConfig{}, .epdcch = lte::EpdcchConfig{}},
                                   {.earfcn = 39150, .ports = 2},
                                   {.earfcn = 42590, .ports = 2}};
  lte::UeProfile offer_ = kOffer;
  Capabilities ue_ = able_ue();
};

TEST_F(Fit, GivesAnAbleUeAll) {
  const lte::UeProfile ue = fitted();
  EXPECT_TRUE(lte::is_adaptive(cells_[0], ue));
  EXPECT_TRUE(ue.dl_qam256 && ue.ul_qam64 && ue.ack_with_csi && ue.drx && ue.dl_sps && ue.ul_sps && ue.epdcch);
  EXPECT_TRUE(ue.cross_carrier && ue.ul_aggregation && !ue.half_duplex && !ue.extensions);
  EXPECT_EQ(ue.carriers, (Carriers{0, 1}));
  EXPECT_EQ(ue.category, 12);
  EXPECT_EQ(ue.transmission_mode, 4);
  EXPECT_EQ(ue.ack_mode, AckMode::multiplexing);
}

TEST_F(Fit, GivesTheLeastUeNothing) {
  ue_ = {.category = 1, .tdd = {.features = 0}, .bands = {{38}}};
  const lte::UeProfile ue = fitted();
  EXPECT_FALSE(ue.dl_qam256 || ue.ul_qam64 || ue.ack_with_csi || ue.drx || ue.dl_sps || ue.ul_sps || ue.epdcch);
  EXPECT_EQ(ue.release, 8);
  EXPECT_EQ(ue.carriers, Carriers{0});
  EXPECT_EQ(ue.transmission_mode, 2);
  EXPECT_EQ(ue.ack_mode, AckMode::bundling);
}

TEST_F(Fit, GoesByTheCellsDuplexMode) {
  ue_.tdd = {};
  const lte::UeProfile ue = fitted();
  EXPECT_FALSE(lte::is_adaptive(cells_[0], ue) || ue.epdcch || ue.cross_carrier);
  EXPECT_TRUE(ue.dl_qam256);
}

TEST_F(Fit, EimtaWithSubframeSetsNeedsBothKinds) {
  ue_.tdd.power_subframe_sets = false;
  EXPECT_EQ(fitted().release, 11);
  cells_[0].eimta->subframe_sets = false;
  EXPECT_EQ(fitted().release, 12);
}

TEST_F(Fit, Qam256NeedsItsCategoryAndEveryBand) {
  ue_.category = 10;
  EXPECT_FALSE(fitted().dl_qam256);
  ue_.category = 11;
  ue_.bands[1].dl_qam256 = false;
  EXPECT_FALSE(fitted().dl_qam256);
  offer_.carriers = {0};
  EXPECT_TRUE(fitted().dl_qam256);
}

TEST_F(Fit, AggregatesWhatACombinationHolds) {
  offer_.carriers = {0, 1, 2};
  EXPECT_EQ(fitted().carriers, (Carriers{0, 1, 2}));
  EXPECT_EQ(fitted().ack_mode, AckMode::format3);
  EXPECT_FALSE(fitted().ul_aggregation);
  EXPECT_TRUE(fitted().half_duplex);
  ue_.added_combinations.clear();
  offer_.carriers = {0, 2, 1};
  EXPECT_EQ(fitted().carriers, (Carriers{0, 1}));
  ue_.combinations[0].bands[0].ul_classes = 0;
  EXPECT_EQ(fitted().carriers, Carriers{0}) << "the primary needs an uplink";
}

TEST_F(Fit, CarriersOfOneBandNeedTheirClassAndOnePattern) {
  cells_ = {{.earfcn = 37900}, {.earfcn = 38098}};
  EXPECT_EQ(fitted().carriers.size(), 2);
  cells_[1].earfcn = 38150;
  EXPECT_EQ(fitted().carriers.size(), 1) << "not contiguous";
  cells_ = {{.earfcn = 37900, .prbs = 50}, {.earfcn = 37999, .prbs = 50}};
  EXPECT_EQ(fitted().carriers.size(), 1) << "class B";
  cells_ = {{.earfcn = 37900}, {.earfcn = 38098, .tdd = {2}}};
  EXPECT_EQ(fitted().carriers.size(), 1);
  cells_ = {{.earfcn = 37900, .eimta = lte::EimtaConfig{}}, {.earfcn = 38098}};
  EXPECT_EQ(fitted().carriers.size(), 1);
}

TEST_F(Fit, OtherPatternsNeedTheirCapability) {
  cells_[1].tdd.config = 2;
  EXPECT_EQ(fitted().carriers.size(), 2);
  cells_[1].tdd.config = 3;
  EXPECT_EQ(fitted().carriers.size(), 1);
  ue_.crossed_tdd_configs = true;
  EXPECT_EQ(fitted().carriers.size(), 2);
}

TEST_F(Fit, LateAckModesNeedAggregationOrEimta) {
  cells_[0].eimta.reset();
  offer_.carriers = {0};
  offer_.ack_mode = AckMode::format3;
  EXPECT_EQ(fitted().ack_mode, AckMode::format3);
  ue_.combinations = {ue_.combinations[2]};
  ue_.added_combinations.clear();
  EXPECT_EQ(fitted().ack_mode, AckMode::multiplexing);
  EXPECT_LT(fitted().release, 10);
  EXPECT_TRUE(fitted().epdcch);
  cells_[0].tdd.config = 5;
  EXPECT_EQ(fitted().ack_mode, AckMode::bundling);
}

TEST_F(Fit, FddHasFormat3OnlyForAUeOfThreeCarriers) {
  cells_ = {{.earfcn = 1575, .duplex = lte::Duplex::fdd}, {.earfcn = 66886, .duplex = lte::Duplex::fdd}};
  offer_.ack_mode = AckMode::format3;
  EXPECT_EQ(fitted().ack_mode, AckMode::multiplexing);
  ue_.combinations[2].bands[0].dl_classes = kClassC;
  EXPECT_EQ(fitted().ack_mode, AckMode::format3);
}

TEST_F(Fit, NeverGoesBeyondTheOfferWhateverTheUeSends) {
  offer_ = {.ul_qam64 = false, .carriers = {0, 1}};
  EXPECT_TRUE(rc::check([&] {
    Bytes message = written(write_ul_dcch, CapabilityInformation{0, able_ue()});
    const auto below = [](size_t end) { return *rc::gen::resize(100, rc::gen::inRange<size_t>(0, end)); };
    for (size_t n = below(4); n > 0; --n) message[4 + below(message.size() - 4)] ^= 1 << below(8);
    const auto read = capabilities_in(message);
    if (!read) return;
    const lte::UeProfile ue = fit(offer_, *read, cells_);
    RC_ASSERT(!ue.dl_qam256 && !ue.ul_qam64 && !ue.epdcch && !ue.drx && !ue.cross_carrier);
    RC_ASSERT(ue.carriers.size() <= 2 && ue.category >= 1 && ue.category <= 12);
  }));
}

}  // namespace
}  // namespace ebb::rrc
