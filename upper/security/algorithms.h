#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include "upper/security/key.h"

struct evp_cipher_ctx_st;
struct evp_mac_ctx_st;

// The constructors make OpenSSL's contexts, and throw std::runtime_error if it lacks an algorithm. Nothing else
// throws. Each object starts with a key of zeros; setting that again makes it forget a key.
namespace ebb::security {

struct FreeContext {
  void operator()(evp_cipher_ctx_st* context) const;
  void operator()(evp_mac_ctx_st* context) const;
};
using CipherContext = std::unique_ptr<evp_cipher_ctx_st, FreeContext>;
using MacContext = std::unique_ptr<evp_mac_ctx_st, FreeContext>;

using Block = std::array<uint8_t, 16>;

/// AES-128 on single blocks, the kernel of Milenage.
class Aes {
 public:
  Aes();
  void set_key(const Key128& key);
  Block encrypt(const Block& block);

 private:
  CipherContext context_;
};

enum class Direction { uplink = 0, downlink = 1 };

/// What sets a message apart from all others under one key (TS 33.401 §B.1.1).
struct Nonce {
  uint32_t count = 0;
  int bearer = 0;  ///< The radio bearer's identity less one; 0 for NAS.
  Direction direction = Direction::uplink;
};

using Mac = std::array<uint8_t, 4>;

/// 128-EIA2 (TS 33.401 §B.2.3).
class Integrity {
 public:
  Integrity();
  void set_key(const Key128& key);
  Mac sign(const Nonce& nonce, std::span<const uint8_t> message);
  /// Takes the same time wherever `mac` is wrong.
  bool verify(const Nonce& nonce, std::span<const uint8_t> message, std::span<const uint8_t, 4> mac);

 private:
  MacContext context_;
};

/// EEA0 or 128-EEA2 (TS 33.401 §B.1.3). It starts as EEA0.
class Cipher {
 public:
  Cipher();
  void set_key(Ciphering algorithm, const Key128& key);
  /// Ciphers or deciphers in place.
  void apply(const Nonce& nonce, std::span<uint8_t> message);

 private:
  CipherContext context_;
  Ciphering algorithm_ = Ciphering::eea0;
};

/// The keys of a UE's radio bearers.
struct RadioKeys {
  Ciphering ciphering = Ciphering::eea0;
  Key128 rrc_integrity{};
  Key128 rrc_ciphering{};
  Key128 user_ciphering{};
};

struct NasKeys {
  Key128 integrity{};
  Key128 ciphering{};
};

/// The key hierarchy of TS 33.401 Annex A. Integrity keys are for 128-EIA2.
class Kdf {
 public:
  Kdf();
  /// §A.2. `plmn` is the serving network's three bytes as NAS codes them.
  Key256 kasme(const Key128& ck, const Key128& ik, std::span<const uint8_t, 3> plmn,
               std::span<const uint8_t, 6> sqn_xor_ak);
  /// §A.3.
  Key256 kenb(const Key256& kasme, uint32_t uplink_nas_count);
  /// §A.7.
  NasKeys nas_keys(const Key256& kasme, Ciphering ciphering);
  RadioKeys radio_keys(const Key256& kenb, Ciphering ciphering);

 private:
  Key256 derive(const Key256& key, uint8_t function, std::span<const uint8_t> p0, std::span<const uint8_t> p1);
  Key128 algorithm_key(const Key256& key, uint8_t use, int algorithm);

  MacContext context_;
};

}  // namespace ebb::security
