#pragma once

#include <optional>

#include "upper/core/nas/fields.h"
#include "upper/security/algorithms.h"

namespace ebb::nas {

/// The security header type (TS 24.301 §9.3.1).
enum class Header {
  plain = 0,
  integrity = 1,
  ciphered = 2,
  new_integrity = 3,  ///< These two are for the security mode command and its answer.
  new_ciphered = 4,
  service_request = 12,
};

Header header_of(Bytes pdu);
/// What follows the security header, unchecked and perhaps ciphered.
Bytes body_of(Bytes pdu);

/// A native EPS security context (TS 33.401 §3.1), at the network's end.
struct SecurityContext {
  int key_set = kNoKey;
  security::Key256 kasme{};
  security::Ciphering ciphering = security::Ciphering::eea0;
  security::NasKeys keys{};
  /// The NAS COUNT of the next message. One with an uplink count below this is a replay (TS 24.301 §4.4.3.2).
  uint32_t uplink_count = 0;
  uint32_t downlink_count = 0;
};

/// Protects and checks messages under any context, and moves its counts on (TS 24.301 §4.4).
class Protection {
 public:
  Pdu protect(SecurityContext& context, Header header, const Pdu& message);
  /// The plain message, valid until the next call. Nothing if it is unprotected, forged or replayed, and the
  /// context then stays as it was.
  std::optional<Bytes> open(SecurityContext& context, Bytes pdu);
  /// The same for a SERVICE REQUEST, which is all header (§8.2.25).
  bool accepts_service_request(SecurityContext& context, Bytes pdu);

 private:
  security::Integrity integrity_;
  security::Cipher cipher_;
  /// As long as a PDCP SDU may be.
  std::array<uint8_t, 8188> plain_{};
};

}  // namespace ebb::nas
