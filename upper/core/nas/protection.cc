#include "upper/core/nas/protection.h"

#include <algorithm>

namespace ebb::nas {
namespace {

// §9.1: the header type, the MAC, the sequence number, the message. The MAC covers the last two.
constexpr int kMacAt = 1;
constexpr int kSequenceAt = 5;
constexpr int kBodyAt = 6;

/// A COUNT has 24 bits and must not wrap under one key (§4.4.3.5). A context that is this near its end verifies
/// nothing more, so the UE attaches afresh.
constexpr uint32_t kLastCount = (1U << 24) - 1024;

bool is_usable(const SecurityContext& context) {
  return context.key_set != kNoKey && std::max(context.uplink_count, context.downlink_count) < kLastCount;
}

bool is_ciphered(Header header) { return header == Header::ciphered || header == Header::new_ciphered; }

/// The lowest count not yet used that ends in these bits (§4.4.3.1).
uint32_t estimate_count(const SecurityContext& context, uint32_t sequence, int bits) {
  return context.uplink_count + ((sequence - context.uplink_count) & ((1U << bits) - 1));
}

}  // namespace

Header header_of(Bytes pdu) {
  if (pdu.empty() || (pdu[0] & 0xf) != kEmm) return Header::plain;
  // The types above a service request's are read as that.
  return std::min(static_cast<Header>(pdu[0] >> 4), Header::service_request);
}

Bytes body_of(Bytes pdu) {
  const Header header = header_of(pdu);
  if (header == Header::plain) return pdu;
  return header <= Header::new_ciphered && pdu.size() > kBodyAt ? pdu.subspan(kBodyAt) : Bytes{};
}

Pdu Protection::protect(SecurityContext& context, Header header, const Pdu& message) {
  const security::Nonce nonce{.count = context.downlink_count++, .direction = security::Direction::downlink};
  Pdu pdu{static_cast<uint8_t>(static_cast<int>(header) << 4 | kEmm),
          0,
          0,
          0,
          0,
          static_cast<uint8_t>(nonce.count)};
  for (const uint8_t byte : message) pdu.push_back(byte);
  if (is_ciphered(header)) {
    cipher_.set_key(context.ciphering, context.keys.ciphering);
    cipher_.apply(nonce, std::span(pdu).subspan(kBodyAt));
  }
  integrity_.set_key(context.keys.integrity);
  std::ranges::copy(integrity_.sign(nonce, std::span(pdu).subspan(kSequenceAt)), pdu.begin() + kMacAt);
  return pdu;
}

std::optional<Bytes> Protection::open(SecurityContext& context, Bytes pdu) {
  const Header header = header_of(pdu);
  const Bytes body = body_of(pdu);
  if (!is_usable(context) || header == Header::plain || body.empty() || body.size() > plain_.size()) {
    return std::nullopt;
  }
  const security::Nonce nonce{.count = estimate_count(context, pdu[kSequenceAt], 8)};
  integrity_.set_key(context.keys.integrity);
  if (!integrity_.verify(nonce, pdu.subspan(kSequenceAt), pdu.subspan<kMacAt, 4>())) return std::nullopt;
  context.uplink_count = nonce.count + 1;

  const std::span<uint8_t> plain = std::span(plain_).first(body.size());
  std::ranges::copy(body, plain.begin());
  if (is_ciphered(header)) {
    cipher_.set_key(context.ciphering, context.keys.ciphering);
    cipher_.apply(nonce, plain);
  }
  return plain;
}

// §9.9.3.19, §9.9.3.28.
bool Protection::accepts_service_request(SecurityContext& context, Bytes pdu) {
  if (!is_usable(context) || pdu.size() < 4 || pdu[1] >> 5 != context.key_set) return false;
  const security::Nonce nonce{.count = estimate_count(context, pdu[1], 5)};
  integrity_.set_key(context.keys.integrity);
  const security::Mac mac = integrity_.sign(nonce, pdu.first(2));
  if (((mac[2] ^ pdu[2]) | (mac[3] ^ pdu[3])) != 0) return false;
  context.uplink_count = nonce.count + 1;
  return true;
}

}  // namespace ebb::nas
