#include "upper/pdcp/pdcp.h"

#include <algorithm>
#include <array>
#include <limits>

namespace ebb::pdcp {
namespace {

constexpr int kSrbHeaderBytes = 1;
constexpr int kSrbSnMask = (1 << 5) - 1;
constexpr int kMacBytes = 4;
constexpr int kDrbHeaderBytes = 2;
constexpr int kDrbSnMask = (1 << 12) - 1;
constexpr int kDataPduBit = 0x80;
constexpr uint32_t kReorderingWindow = 2048;
/// A COUNT must not come twice under one key (TS 33.401 §7.2.9.1), so a bearer that gets here falls silent.
constexpr uint32_t kLastCount = std::numeric_limits<uint32_t>::max();

static_assert(kSrbHeaderBytes + kMaxSduBytes + kMacBytes == rlc::kMaxSduBytes);

Direction opposite(Direction direction) {
  return direction == Direction::uplink ? Direction::downlink : Direction::uplink;
}

bool can_send(std::span<const uint8_t> sdu, uint32_t count) {
  return !sdu.empty() && sdu.size() <= kMaxSduBytes && count != kLastCount;
}

/// The first COUNT from `expected` on that ends in `sn` (TS 36.323 §5.1.2.1.3, §5.1.2.2).
uint32_t count_of(int sn, uint32_t expected, uint32_t mask) { return expected + ((sn - expected) & mask); }

}  // namespace

Srb::Srb(Direction sends, int identity) : sends_(sends), bearer_(identity - 1) {}

void Srb::reset() {
  sending_ = receiving_ = {};
  set_keys({});
}

void Srb::set_keys(const security::RadioKeys& keys) {
  integrity_.set_key(keys.rrc_integrity);
  cipher_.set_key(keys.ciphering, keys.rrc_ciphering);
}

void Srb::start_integrity(Direction direction) { way(direction).integrity = true; }
void Srb::start_ciphering(Direction direction) { way(direction).ciphering = true; }

// The MAC-I covers the header and the SDU (§5.7), and ciphering the SDU and the MAC-I (§5.6).
bool Srb::send(std::span<const uint8_t> sdu, rlc::Entity& rlc) {
  if (!can_send(sdu, sending_.count)) return false;
  std::array<uint8_t, rlc::kMaxSduBytes> buffer;
  const auto pdu = std::span(buffer).first(kSrbHeaderBytes + sdu.size() + kMacBytes);
  const security::Nonce nonce{sending_.count, bearer_, sends_};
  pdu[0] = static_cast<uint8_t>(sending_.count & kSrbSnMask);
  const auto tail = std::copy(sdu.begin(), sdu.end(), pdu.begin() + kSrbHeaderBytes);
  const auto mac = sending_.integrity ? integrity_.sign(nonce, {pdu.begin(), tail}) : security::Mac{};
  std::copy(mac.begin(), mac.end(), tail);
  if (sending_.ciphering) cipher_.apply(nonce, pdu.subspan(kSrbHeaderBytes));
  if (!rlc.push(pdu)) return false;
  ++sending_.count;
  return true;
}

std::optional<std::span<const uint8_t>> Srb::receive(std::span<uint8_t> pdu) {
  if (pdu.size() <= kSrbHeaderBytes + kMacBytes) return std::nullopt;
  const uint32_t count = count_of(pdu[0] & kSrbSnMask, receiving_.count, kSrbSnMask);
  if (receiving_.ciphering) cipher_.apply({count, bearer_, opposite(sends_)}, pdu.subspan(kSrbHeaderBytes));
  if (receiving_.integrity && !verify(count, pdu)) return std::nullopt;
  receiving_.count = count + 1;
  return pdu.first(pdu.size() - kMacBytes).subspan(kSrbHeaderBytes);
}

bool Srb::verify_last(std::span<const uint8_t> pdu) {
  return pdu.size() > kMacBytes && verify(receiving_.count - 1, pdu);
}

bool Srb::verify(uint32_t count, std::span<const uint8_t> pdu) {
  return integrity_.verify({count, bearer_, opposite(sends_)}, pdu.first(pdu.size() - kMacBytes),
                           pdu.last<kMacBytes>());
}

Drb::Drb(Direction sends) : sends_(sends) {}

void Drb::reset(int identity, RlcMode mode, const security::RadioKeys& keys) {
  bearer_ = identity - 1;
  mode_ = mode;
  send_count_ = receive_count_ = 0;
  cipher_.set_key(keys.ciphering, keys.user_ciphering);
}

bool Drb::send(std::span<const uint8_t> sdu, rlc::Entity& rlc) {
  if (!can_send(sdu, send_count_)) return false;
  std::array<uint8_t, rlc::kMaxSduBytes> buffer;
  const auto pdu = std::span(buffer).first(kDrbHeaderBytes + sdu.size());
  pdu[0] = static_cast<uint8_t>(kDataPduBit | (send_count_ & kDrbSnMask) >> 8);
  pdu[1] = static_cast<uint8_t>(send_count_);
  std::copy(sdu.begin(), sdu.end(), pdu.begin() + kDrbHeaderBytes);
  cipher_.apply({send_count_, bearer_, sends_}, pdu.subspan(kDrbHeaderBytes));
  if (!rlc.push(pdu)) return false;
  ++send_count_;
  return true;
}

// With no re-establishment RLC delivers in order, so §5.1.2.1.2 has nothing to store and only drops duplicates.
std::optional<std::span<const uint8_t>> Drb::receive(std::span<uint8_t> pdu) {
  if (pdu.size() <= kDrbHeaderBytes || (pdu[0] & kDataPduBit) == 0) return std::nullopt;
  const uint32_t count = count_of((pdu[0] << 8 | pdu[1]) & kDrbSnMask, receive_count_, kDrbSnMask);
  if (mode_ == RlcMode::am && count - receive_count_ >= kReorderingWindow) return std::nullopt;
  receive_count_ = count + 1;
  const auto sdu = pdu.subspan(kDrbHeaderBytes);
  cipher_.apply({count, bearer_, opposite(sends_)}, sdu);
  return sdu;
}

}  // namespace ebb::pdcp
