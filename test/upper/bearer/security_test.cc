#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "upper/bearer/wire.h"
#include "upper/pdcp/pdcp.h"
#include "upper/rlc/um.h"

namespace ebb::test {
namespace {

using namespace security;
using testing::ElementsAreArray;

template <int N>
Key<N> key_of(std::string_view hex) {
  return Key<N>(std::span<const uint8_t, N>(from_hex(hex)));
}

template <class T>
concept Streamable = requires(std::ostream& stream, T value) {
  stream << value;
};
static_assert(!Streamable<Key128> && !std::ranges::range<Key128>);

TEST(Key, IsWipedWhenItGoes) {
  alignas(Key128) std::array<uint8_t, sizeof(Key128)> memory{};
  const Key128* key = new (memory.data()) Key128(key_of<16>("d3c5d592327fb11c4035c6680af8c6d1"));
  EXPECT_THAT(memory, testing::Each(testing::Ne(0)));
  key->~Key();
  EXPECT_THAT(memory, testing::Each(0));
}

TEST(Aes, MatchesFips197) {
  Aes aes;
  aes.set_key(key_of<16>("000102030405060708090a0b0c0d0e0f"));
  Block block{};
  std::ranges::copy(from_hex("00112233445566778899aabbccddeeff"), block.begin());
  for (int i = 0; i < 2; ++i)
    EXPECT_THAT(aes.encrypt(block), ElementsAreArray(from_hex("69c4e0d86a7b0430d8cdb78070b4c55a")));
}

struct TestSet {
  const char* key;
  Nonce nonce;
  int bits;
  const char* input;
  const char* output;
};

// TS 33.401 §C.1, sets 1 to 4.
TEST(Eea2, MatchesThePublishedSets) {
  const TestSet sets[] = {
      {"d3c5d592327fb11c4035c6680af8c6d1",
       {0x398a59b4, 0x15, Direction::downlink},
       253,
       "981ba6824c1bfb1ab485472029b71d808ce33e2cc3c0b5fc1f3de8a6dc66b1f0",
       "e9fed8a63d155304d71df20bf3e82214b20ed7dad2f233dc3c22d7bdeeed8e78"},
      {"2bd6459f82c440e0952c49104805ff48",
       {0xc675a64b, 0x0c, Direction::downlink},
       798,
       "7ec61272743bf1614726446a6c38ced166f6ca76eb5430044286346cef130f92922b03450d3a9975e5bd2ea0eb55ad8e1b199e3"
       "ec4316020e9a1b285e762795359b7bdfd39bef4b2484583d5afe082aee638bf5fd5a606193901a08f4ab41aab9b134880",
       "5961605353c64bdca15b195e288553a910632506d6200aa790c4c806c99904cf2445cc50bb1cf168a49673734e081b57e324ce5"
       "259c0e78d4cd97b870976503c0943f2cb5ae8f052c7b7d392239587b8956086bcab18836042e2e6ce42432a17105c53d0"},
      {"0a8b6bd8d9b08b08d64e32d1817777fb",
       {0x544d49cd, 0x04, Direction::uplink},
       310,
       "fd40a41d370a1f65745095687d47ba1d36d2349e23f644392c8ea9c49d40c13271aff264d0f248",
       "75750d37b4bba2a4dedb34235bd68c6645acdaaca48138a3b0c471e2a7041a576423d2927287f0"},
      {"aa1f95aea533bcb32eb63bf52d8f831a",
       {0x72d8c671, 0x10, Direction::downlink},
       1022,
       "fb1b96c5c8badfb2e8e8edfde78e57f2ad81e74103fc430a534dcc37afcec70e1517bb06f27219dae49022ddc47a068de4c9496"
       "a951a6b09edbdc864c7adbd740ac50c022f3082bafd22d78197c5d508b977bca13f32e652e74ba728576077ce628c535e87dc60"
       "77ba07d29068590c8cb5f1088e082cfa0ec961302d69cf3d44",
       "dfb440acb3773549efc04628aeb8d8156275230bdc690d94b00d8d95f28c4b56307f60f4ca55eba661ebba72ac808fa8c49e267"
       "88ed04a5d606cb418de74878b9a22f8ef29590bc4eb57c9faf7c41524a885b8979c423f2f8f8e0592a9879201be7ff9777a162a"
       "b810feb324ba74c4c156e04d39097209653ac33e5a5f2d8864"}};
  Cipher cipher;
  for (const TestSet& set : sets) {
    cipher.set_key(Ciphering::eea2, key_of<16>(set.key));
    // A message that ends within a block must leave none of its key stream to the next.
    for (int i = 0; i < 2; ++i) {
      Bytes message = from_hex(set.input);
      cipher.apply(set.nonce, message);
      message.back() &= 0xff << (8 * message.size() - set.bits);
      EXPECT_EQ(message, from_hex(set.output));
    }
  }
  cipher.set_key(Ciphering::eea0, key_of<16>(sets[0].key));
  Bytes message = counting(20);
  cipher.apply({}, message);
  EXPECT_EQ(message, counting(20));
}

// TS 33.401 §C.2, sets 2 and 5, which are of whole bytes.
TEST(Eia2, MatchesThePublishedSets) {
  const TestSet sets[] = {
      {"d3c5d592327fb11c4035c6680af8c6d1",
       {0x398a59b4, 0x1a, Direction::downlink},
       64,
       "484583d5afe082ae",
       "b93787e6"},
      {"83fd23a244a74cf358da3019f1722635",
       {0x36af6144, 0x0f, Direction::downlink},
       768,
       "35c68716633c66fb750c266865d53c11ea05b1e9fa49c8398d48e1efa5909d3947902837f5ae96d5a05bc8d61ca8dbef1b13a4b"
       "4abfe4fb1006045b674bb54729304c382be53a5af05556176f6eaa2ef1d05e4b083181ee674cda5a485f74d7a",
       "e657e182"}};
  Integrity integrity;
  for (const TestSet& set : sets) {
    integrity.set_key(key_of<16>(set.key));
    const Bytes message = from_hex(set.input);
    Mac mac = integrity.sign(set.nonce, message);
    EXPECT_THAT(mac, ElementsAreArray(from_hex(set.output)));
    EXPECT_TRUE(integrity.verify(set.nonce, message, mac));
    mac[3] ^= 1;
    EXPECT_FALSE(integrity.verify(set.nonce, message, mac));
  }
}

// The standard publishes no set for Annex A. These are the values that OpenAirInterface's tests expect.
TEST(Kdf, MatchesAnotherCore) {
  Kdf kdf;
  const Key256 kasme = kdf.kasme(
      key_of<16>("b40ba9a3c58b2a05bbf0d987b21bf8cb"), key_of<16>("f769bcd751044604127672711c6d3441"),
      std::array<uint8_t, 3>{0x02, 0x48, 0x30}, std::array<uint8_t, 6>{0x57, 0xe6, 0x73, 0x24, 0x5c, 0x0d});
  EXPECT_TRUE(kasme == key_of<32>("238e457e0f758badbca8d34bb2612c10428d426757cb5553b2b184fa64bfc549"));
  EXPECT_TRUE(kdf.kenb(kasme, 0xdb1a3569) ==
              key_of<32>("8eb1bf0083bd79281ef7034bf677e9ec529f196e15287514a2d122acf713b8e8"));
  EXPECT_FALSE(kdf.kenb(kasme, 0) == kdf.kenb(kasme, 1));
}

// The last 16 bytes of HMAC-SHA-256 over 15 <use> 0001 <algorithm> 0001 (§A.7), by Python's hmac.
TEST(Kdf, DerivesAKeyForEachUse) {
  Kdf kdf;
  const Key256 key{std::span<const uint8_t, 32>(counting(32))};
  const NasKeys nas = kdf.nas_keys(key, Ciphering::eea2);
  EXPECT_TRUE(nas.ciphering == key_of<16>("4eb6379f81a769c754e9dc2534ff77b9"));
  EXPECT_TRUE(nas.integrity == key_of<16>("b5a0e5f9ee4f887e391e3a640e3a688a"));
  const RadioKeys radio = kdf.radio_keys(key, Ciphering::eea2);
  EXPECT_TRUE(radio.rrc_ciphering == key_of<16>("5ea1563fbcf3ac8c3da0faa0e393c679"));
  EXPECT_TRUE(radio.rrc_integrity == key_of<16>("36d056711374005dc6d5656b68093540"));
  EXPECT_TRUE(radio.user_ciphering == key_of<16>("98143e59ac7de4633d6e2b8e9bed4e53"));
  EXPECT_TRUE(kdf.radio_keys(key, Ciphering::eea0).rrc_integrity == radio.rrc_integrity);
}

constexpr const char* kIntegrityKey = "d3c5d592327fb11c4035c6680af8c6d1";
constexpr const char* kSignallingKey = "2bd6459f82c440e0952c49104805ff48";
constexpr const char* kUserKey = "0a8b6bd8d9b08b08d64e32d1817777fb";

RadioKeys radio_keys() {
  return {Ciphering::eea2, key_of<16>(kIntegrityKey), key_of<16>(kSignallingKey), key_of<16>(kUserKey)};
}

template <class Bearer>
Bytes sent_by(Bearer& bearer, const Bytes& sdu) {
  rlc::Um queue(rlc::kSrbMemory);
  bearer.send(sdu, queue);
  const Bytes pdu = pull(queue, queue.queued_bytes());
  return pdu.empty() ? pdu : Bytes(pdu.begin() + rlc::um_header_bytes(10), pdu.end());
}

template <class Bearer>
std::optional<Bytes> received_by(Bearer& bearer, Bytes pdu) {
  const auto sdu = bearer.receive(pdu);
  return sdu ? std::optional(Bytes(sdu->begin(), sdu->end())) : std::nullopt;
}

pdcp::Srb secure_srb(Direction sends, int identity) {
  pdcp::Srb srb(sends, identity);
  srb.set_keys(radio_keys());
  for (const Direction direction : {Direction::uplink, Direction::downlink}) {
    srb.start_integrity(direction);
    srb.start_ciphering(direction);
  }
  return srb;
}

TEST(Pdcp, LaysOutItsPdus) {
  pdcp::Srb srb(Direction::downlink, 1);
  pdcp::Drb drb(Direction::downlink);
  for (int i = 0; i < 0x123; ++i) {
    sent_by(srb, {0});
    sent_by(drb, {0});
  }
  EXPECT_EQ(sent_by(srb, {0xab, 0xcd}), from_hex("03 abcd 00000000"));
  EXPECT_EQ(sent_by(drb, {0xab, 0xcd}), from_hex("8123 abcd"));
  EXPECT_EQ(sent_by(srb, counting(pdcp::kMaxSduBytes)).size(), 8193);
  EXPECT_EQ(sent_by(srb, counting(pdcp::kMaxSduBytes + 1)), Bytes{});
  EXPECT_EQ(sent_by(drb, {}), Bytes{});
}

TEST(Pdcp, FollowsTheSecurityModeProcedure) {
  pdcp::Srb enb(Direction::downlink, 1);
  pdcp::Srb ue(Direction::uplink, 1);
  const Bytes message = counting(9);
  EXPECT_EQ(received_by(enb, sent_by(ue, message)), message);

  enb.set_keys(radio_keys());
  enb.start_integrity(Direction::downlink);
  const Bytes command = sent_by(enb, message);
  enb.start_ciphering(Direction::downlink);
  enb.start_integrity(Direction::uplink);
  EXPECT_EQ(received_by(ue, command), message);
  EXPECT_FALSE(ue.verify_last(command));
  ue.set_keys(radio_keys());
  EXPECT_TRUE(ue.verify_last(command));

  ue.start_integrity(Direction::downlink);
  ue.start_ciphering(Direction::downlink);
  ue.start_integrity(Direction::uplink);
  const Bytes complete = sent_by(ue, message);
  EXPECT_EQ(Bytes(complete.begin() + 1, complete.end() - 4), message);
  EXPECT_EQ(received_by(enb, complete), message);
  const Bytes ciphered = sent_by(enb, message);
  EXPECT_NE(Bytes(ciphered.begin() + 1, ciphered.end() - 4), message);
  EXPECT_EQ(received_by(ue, ciphered), message);

  enb.reset();
  EXPECT_EQ(sent_by(enb, {7}), from_hex("00 07 00000000"));
}

TEST(Pdcp, RefusesForgedAndReplayedSignallingWithoutLosingItsPlace) {
  pdcp::Srb enb = secure_srb(Direction::downlink, 1);
  pdcp::Srb ue = secure_srb(Direction::uplink, 1);
  pdcp::Srb other_bearer = secure_srb(Direction::uplink, 2);
  pdcp::Srb other_direction = secure_srb(Direction::downlink, 1);
  for (int i = 0; i < 100; ++i) {
    const Bytes message = counting(3, i);
    const Bytes pdu = sent_by(ue, message);
    for (size_t bit = 0; bit < 8 * pdu.size(); ++bit) {
      Bytes forged = pdu;
      forged[bit / 8] ^= 1 << bit % 8;
      ASSERT_FALSE(received_by(enb, forged));
    }
    ASSERT_FALSE(received_by(enb, sent_by(other_bearer, message)));
    ASSERT_FALSE(received_by(enb, sent_by(other_direction, message)));
    ASSERT_FALSE(received_by(enb, Bytes(pdu.begin(), pdu.begin() + i % 6)));
    ASSERT_EQ(received_by(enb, pdu), message);
    ASSERT_FALSE(received_by(enb, pdu));
  }
}

TEST(Pdcp, KeepsItsCountOverWrapsLossesAndRefusals) {
  for (const pdcp::RlcMode mode : {pdcp::RlcMode::am, pdcp::RlcMode::um}) {
    pdcp::Drb enb(Direction::downlink);
    pdcp::Drb ue(Direction::uplink);
    enb.reset(1, mode, radio_keys());
    ue.reset(1, mode, radio_keys());
    rlc::Um full({.send_bytes = 16});
    for (int i = 0; i < 5000; ++i) ASSERT_FALSE(enb.send(counting(20), full));
    const int longest_loss = mode == pdcp::RlcMode::am ? 2047 : 4095;
    for (int round = 0; round < 5; ++round) {
      for (int i = 0; i < longest_loss; ++i) sent_by(enb, {0});
      const Bytes pdu = sent_by(enb, counting(20));
      EXPECT_FALSE(received_by(ue, from_hex("0123 80"))) << "a status report";
      ASSERT_EQ(received_by(ue, pdu), counting(20));
      if (mode == pdcp::RlcMode::am) {
        EXPECT_FALSE(received_by(ue, pdu));
      }
    }
  }
}

TEST(Pdcp, IsDecipheredAndVerifiedByWireshark) {
  pdcp::Srb srb = secure_srb(Direction::downlink, 2);
  pdcp::Drb drb(Direction::uplink);
  drb.reset(3, pdcp::RlcMode::am, radio_keys());
  const Bytes release = from_hex("2802");
  const Bytes packet = from_hex("45000014 00000000 40fd0000 0a000002 0a000001");
  // The tags give the plane, the direction, the channel's type and identity, and the UE.
  const Bytes signalling = from_hex("000100 0301 0401 0d0002 0e0001 01");
  std::vector<Bytes> frames(40);
  for (Bytes& frame : frames) frame = joined(signalling, sent_by(srb, release));
  frames.push_back(joined(from_hex("000200 020c 0300 0d0003 0e0001 01"), sent_by(drb, packet)));
  const std::string options =
      std::string(R"(-o 'uat:pdcp_lte_ue_keys:"1",")") + kSignallingKey + R"(",")" + kUserKey + R"(",")" +
      kIntegrityKey +
      R"("')"
      " -o 'pdcp-lte.default_ciphering_algorithm:EEA2 (AES)' -o pdcp-lte.decipher_userplane:TRUE"
      " -o 'pdcp-lte.default_integrity_algorithm:EIA2 (AES)'"
      " -o pdcp-lte.check_sequence_numbers:Only-PDCP-frames";
  Bytes forged = joined(signalling, sent_by(srb, release));
  forged.back() ^= 1;
  frames.push_back(forged);
  const auto lines =
      tshark("pdcp-lte", frames, options,
             {"pdcp-lte.security-config.count", "lte-rrc.releaseCause", "ip.proto", "_ws.expert.message"});
  EXPECT_EQ(lines[39], "39|1||");
  EXPECT_EQ(lines[40], "0||253|");
  EXPECT_THAT(lines[41], testing::HasSubstr("MAC-I Digest wrong"));
}

}  // namespace
}  // namespace ebb::test
