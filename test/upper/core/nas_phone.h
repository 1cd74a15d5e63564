#pragma once

// The UE's end of NAS (TS 24.301), with its SIM. It shares no codec with the core: it writes and reads bytes
// itself, and discards what a phone must discard.

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "upper/core/milenage.h"
#include "upper/core/settings.h"

namespace ebb::core::testing {

using Bytes = std::vector<uint8_t>;
using View = std::span<const uint8_t>;

inline Bytes hex(std::string_view digits) {
  Bytes bytes;
  for (size_t i = 0; i < digits.size(); i += digits[i] == ' ' ? 1 : 2) {
    if (digits[i] != ' ')
      bytes.push_back(static_cast<uint8_t>(std::stoi(std::string(digits.substr(i, 2)), nullptr, 16)));
  }
  return bytes;
}

template <size_t N = 16>
std::array<uint8_t, N> array_of(View bytes) {
  std::array<uint8_t, N> array{};
  std::copy_n(bytes.begin(), N, array.begin());
  return array;
}

inline Bytes join(std::initializer_list<View> parts) {
  Bytes bytes;
  for (const View part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
  return bytes;
}
inline Bytes byte(size_t value) { return {static_cast<uint8_t>(value)}; }
inline Bytes lv(View value) { return join({byte(value.size()), value}); }
inline Bytes lv_e(View value) { return join({byte(value.size() >> 8), lv(value)}); }

inline uint32_t number_of(View bytes) {
  uint32_t number = 0;
  for (const uint8_t one : bytes) number = number << 8 | one;
  return number;
}

/// IMSI 001010000000001 and on, each with a key of its own.
inline Subscriber test_subscriber(int index = 0) {
  const std::string serial = std::to_string(index + 1);
  Subscriber sim{.imsi = "00101" + std::string(10 - serial.size(), '0') + serial,
                 .k = array_of(hex("465b5ce8b199b49faa5f0a2ee238a6bc")),
                 .opc = array_of(hex("cd63cb71954a9f4e48a5994e37a02baf"))};
  sim.k.back() ^= static_cast<uint8_t>(index);
  return sim;
}

/// What a phone asks for. The defaults are the least that a UE may send.
struct Habits {
  Bytes plmn = hex("00f110");  ///< Of the cell, as NAS codes it.
  int attach_type = 1;         ///< 2 is combined, and 6 is for an emergency.
  int pdn_type = 1;            ///< 2 is IPv6, and 3 is both.
  Bytes network_capability = hex("e060");
  Bytes replay = hex("e060");  ///< What it expects in a security mode command.
  Bytes attach_elements{};     ///< Optional ones.
  Bytes pdn_elements{};
  bool withholds_pdn_elements = false;  ///< Until an ESM information request.

  /// A combined attach for IPv4v6 and the APN "lab", with elements of every format, and some of later releases.
  static Habits of_smartphone() {
    return {.attach_type = 2,
            .pdn_type = 3,
            .network_capability = hex("f070c0c019"),
            .replay = hex("f070c04070"),
            .attach_elements =
                hex("19 310203 52 00f1103100 5c 3100 31 03e5e034 13 00f1100001 90 11 035758a6 5d 0103 e0 c1"
                    "6f 04f0007000"),
            .pdn_elements =
                hex("28 04036c6162 27 1d80 8021 10 01070010 810600000000 830600000000 000d00 000a00 001000"),
            .withholds_pdn_elements = true};
  }
};

/// Give it what the network sends, and send what it returns. `released` ends a connection.
class NasPhone {
 public:
  explicit NasPhone(const Subscriber& sim, Habits habits = {}) : sim(sim), habits(std::move(habits)) {}

  Bytes attach_request() {
    is_attached = false;
    const Bytes pdn = join({hex("0201d0"), byte(habits.pdn_type << 4 | 1),
                            habits.withholds_pdn_elements ? hex("d1") : habits.pdn_elements});
    return protect(join({hex("0741"), byte(key_set_ << 4 | habits.attach_type), lv(identity()),
                         lv(habits.network_capability), lv_e(pdn), habits.attach_elements}));
  }

  Bytes service_request() {
    kenb_count_ = uplink_count;
    const Bytes head = join({hex("c7"), byte(key_set_ << 5 | (uplink_count & 31))});
    const security::Mac mac = integrity_.sign({.count = uplink_count++}, head);
    return join({head, std::span(mac).last(2)});
  }

  /// The type is 0 for a new area, 1 for a combined update and 3 for a periodic one.
  Bytes update_request(bool is_active = false, int type = 3, View elements = {}) {
    kenb_count_ = uplink_count;
    return protect(join({hex("0748"), byte(key_set_ << 4 | is_active << 3 | type), lv(identity()), elements}));
  }

  /// The type is 1 for EPS, 2 for circuit-switched services and 3 for both. It keeps its keys and GUTI.
  Bytes detach_request(bool is_switch_off, int type = 1) {
    if (type != 2) is_attached = false;
    return protect(join({hex("0745"), byte(key_set_ << 4 | is_switch_off << 3 | type), lv(identity())}));
  }

  /// Any message, protected as far as the phone can by now.
  Bytes protect(View message) {
    return key_set_ == kNoKey ? join({message}) : protect(message, is_secure_ ? 2 : 1);
  }

  /// The answer; empty if there is none.
  Bytes receive(View pdu) {
    const Bytes message = open(pdu);
    if (message.empty()) {
      ++discarded;
      return {};
    }
    heard.push_back(message);
    if (message[0] != 7)
      return message.at(2) == 0xd9 ? protect(join({hex("0201da"), habits.pdn_elements})) : Bytes{};
    switch (message.at(1)) {
      case 0x42:
        return take_attach_accept(message);
      case 0x52:
        return answer_challenge(message);
      case 0x55:
        return protect(join({hex("0756"), lv(imsi_identity())}));
      case 0x5d:
        if (Bytes(message.begin() + 4, message.end()) != lv(habits.replay)) return hex("075f17");
        kenb_count_ = uplink_count;
        return protect(hex("075e"), 4);
      case 0x44:
      case 0x4b:
      case 0x4e:
        reject_cause = message.at(2);
        if (reject_cause != 18) forget();
        return {};
      case 0x54:
        is_sim_rejected = true;
        forget();
        return {};
      default:
        return {};
    }
  }

  void released() { is_secure_ = false; }

  /// For the radio's security, after the message that leads to it.
  security::Key256 kenb() { return kdf_.kenb(kasme_, kenb_count_); }
  std::optional<upper::STmsi> s_tmsi() const {
    if (guti.empty()) return std::nullopt;
    return upper::STmsi{guti[6], number_of(std::span(guti).last(4))};
  }
  int paging_id() const { return static_cast<int>(std::stoull(sim.imsi) % 1024); }

  Subscriber sim;  ///< Its `sqn` is the highest that it has taken.
  Habits habits;
  bool is_attached = false;
  Address address = 0;
  Bytes guti{};
  uint32_t uplink_count = 0;
  std::optional<int> reject_cause{};
  bool is_sim_rejected = false;
  std::vector<Bytes> heard{};  ///< Every message that it took, plain.
  int discarded = 0;

 private:
  static constexpr int kNoKey = 7;

  Bytes identity() const { return guti.empty() ? imsi_identity() : guti; }

  Bytes imsi_identity() const {
    std::string nibbles = (sim.imsi.size() % 2 == 1 ? "9" + sim.imsi : "1" + sim.imsi + "f");
    for (size_t i = 0; i < nibbles.size(); i += 2) std::swap(nibbles[i], nibbles[i + 1]);
    return hex(nibbles);
  }

  void forget() {
    is_attached = false;
    guti.clear();
    key_set_ = kNoKey;
  }

  Bytes protect(View message, int header) {
    const security::Nonce nonce{.count = uplink_count++};
    Bytes body = join({byte(nonce.count), message});
    if (header != 1) cipher_.apply(nonce, std::span(body).subspan(1));
    return join({byte(header << 4 | 7), integrity_.sign(nonce, body), body});
  }

  /// Empty if §4.4.4.2 says to discard it.
  Bytes open(View pdu) {
    if (pdu.size() < 2 || (pdu[0] & 0xf) != 7) return {};
    const int header = pdu[0] >> 4;
    if (header == 0)
      return !is_secure_ && std::ranges::count(hex("44464b4e525455"), pdu[1]) > 0 ? join({pdu}) : Bytes{};
    if (pdu.size() < 8 || (header != 2 && header != 3) || (header == 3 && !take_new_keys(pdu.subspan(6))))
      return {};
    const security::Nonce nonce{.count = downlink_count_ + static_cast<uint8_t>(pdu[5] - downlink_count_),
                                .direction = security::Direction::downlink};
    if (!integrity_.verify(nonce, pdu.subspan(5), pdu.subspan<1, 4>())) return {};
    downlink_count_ = nonce.count + 1;
    is_secure_ = true;
    Bytes message = join({pdu.subspan(6)});
    if (header == 2) cipher_.apply(nonce, message);
    return message;
  }

  bool take_new_keys(View command) {
    if (command.size() < 4 || command[1] != 0x5d || (command[2] & 7) != 2 || command[3] != new_key_set_)
      return false;
    if (key_set_ == new_key_set_) return true;
    key_set_ = new_key_set_;
    kasme_ = new_kasme_;
    uplink_count = downlink_count_ = 0;
    const auto ciphering = static_cast<Ciphering>(command[2] >> 4);
    const security::NasKeys keys = kdf_.nas_keys(kasme_, ciphering);
    integrity_.set_key(keys.integrity);
    cipher_.set_key(ciphering, keys.ciphering);
    return true;
  }

  // TS 33.102 §6.3.3. A challenge that is repeated gets the same answer (TS 24.301 §5.4.2.3).
  Bytes answer_challenge(const Bytes& request) {
    const security::Key128 k(sim.k);
    const security::Key128 opc =
        sim.op ? milenage_.opc_of(k, security::Key128(*sim.op)) : security::Key128(sim.opc.value());
    const View autn = std::span(request).last(16);
    milenage_.start(k, opc, array_of(std::span(request).subspan(3)));
    const uint64_t sqn = sqn_of(autn.first<6>()) ^ milenage_.ak();
    const auto amf = static_cast<uint16_t>(number_of(autn.subspan(6, 2)));
    if (!std::ranges::equal(milenage_.mac_a(sqn, amf), autn.last(8))) return protect(hex("075c14"));
    if (amf < 0x8000) return protect(hex("075c1a"));
    if (sqn >> 5 <= sim.sqn >> 5 && request != last_challenge_) {
      return protect(join({hex("075c15300e"), sqn_bytes(sim.sqn ^ milenage_.resynchronisation_ak()),
                           milenage_.mac_s(sim.sqn, 0)}));
    }
    sim.sqn = sqn;
    last_challenge_ = request;
    new_key_set_ = request[2];
    new_kasme_ = kdf_.kasme(milenage_.ck(), milenage_.ik(), View(habits.plmn).first<3>(), autn.first<6>());
    return protect(join({hex("0753"), lv(milenage_.res())}));
  }

  // §8.2.1, §8.3.6.
  Bytes take_attach_accept(const Bytes& accept) {
    const size_t container = 5 + accept.at(4);
    const size_t bearer = container + 2;
    size_t pdn_address = bearer + 3;
    for (int skipped = 0; skipped < 2; ++skipped) pdn_address += 1 + accept.at(pdn_address);
    address = number_of(std::span(accept).subspan(pdn_address + 2, 4));
    const size_t options = bearer + number_of(std::span(accept).subspan(container, 2));
    if (accept.at(options) == 0x50) guti = join({std::span(accept).subspan(options + 2, 11)});
    is_attached = true;
    reject_cause.reset();
    return protect(join({hex("0743"), lv_e(join({byte(accept[bearer]), hex("00c2")}))}));
  }

  Milenage milenage_;
  security::Kdf kdf_;
  security::Integrity integrity_;
  security::Cipher cipher_;
  Bytes last_challenge_{};
  int key_set_ = kNoKey;
  int new_key_set_ = kNoKey;
  security::Key256 kasme_{};
  security::Key256 new_kasme_{};
  uint32_t downlink_count_ = 0;
  uint32_t kenb_count_ = 0;
  bool is_secure_ = false;  ///< Secure exchange of NAS messages is established on this connection.
};

/// A UDP packet of `size` bytes, at least 28, whose payload is all `mark`.
inline Bytes udp_packet(Address source, Address destination, size_t size = 100, uint8_t mark = 0) {
  Bytes packet = hex("4500 0000 0000 0000 4011 0000 00000000 00000000 1388 1388 0000 0000");
  packet.resize(size, mark);
  const auto put = [&](int at, int bytes, size_t value) {
    for (int i = 0; i < bytes; ++i) packet[at + i] = static_cast<uint8_t>(value >> 8 * (bytes - 1 - i));
  };
  put(2, 2, size);
  put(12, 4, source);
  put(16, 4, destination);
  put(24, 2, size - 20);
  uint32_t sum = 0;
  for (int at = 0; at < 20; at += 2) sum += number_of(std::span(packet).subspan(at, 2));
  put(10, 2, 0xffff - sum % 0xffff);
  return packet;
}

}  // namespace ebb::core::testing
