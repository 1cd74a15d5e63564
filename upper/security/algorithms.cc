#include "upper/security/algorithms.h"

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace ebb::security {
namespace {

// TS 33.401 §A.2, §A.3, §A.7.
constexpr uint8_t kKasmeFunction = 0x10;
constexpr uint8_t kKenbFunction = 0x11;
constexpr uint8_t kAlgorithmKeyFunction = 0x15;
enum KeyUse : uint8_t { nas_ciphering = 1, nas_integrity, rrc_ciphering, rrc_integrity, user_ciphering };
constexpr int kEia2 = 2;

/// A context that was made well fails only for want of memory. To go on would send a message unprotected.
void must(int result) {
  if (result != 1) std::abort();
}

[[noreturn]] void lacks(const char* algorithm) {
  throw std::runtime_error(std::string("OpenSSL does not provide ") + algorithm);
}

CipherContext make_cipher(const char* name) {
  CipherContext context(EVP_CIPHER_CTX_new());
  EVP_CIPHER* cipher = EVP_CIPHER_fetch(nullptr, name, nullptr);
  const bool made = context && cipher &&
                    EVP_EncryptInit_ex2(context.get(), cipher, Key128{}.reveal().data(), nullptr, nullptr) == 1;
  EVP_CIPHER_free(cipher);
  if (!made) lacks(name);
  return context;
}

MacContext make_mac(const char* name, const char* parameter, std::string value) {
  EVP_MAC* mac = EVP_MAC_fetch(nullptr, name, nullptr);
  MacContext context(mac ? EVP_MAC_CTX_new(mac) : nullptr);
  EVP_MAC_free(mac);
  const OSSL_PARAM parameters[] = {OSSL_PARAM_construct_utf8_string(parameter, value.data(), 0),
                                   OSSL_PARAM_construct_end()};
  if (!context || EVP_MAC_init(context.get(), Key128{}.reveal().data(), 16, parameters) != 1) lacks(name);
  return context;
}

void absorb(const MacContext& context, std::span<const uint8_t> bytes) {
  must(EVP_MAC_update(context.get(), bytes.data(), bytes.size()));
}

void finish(const MacContext& context, std::span<uint8_t> tag) {
  size_t size = 0;
  must(EVP_MAC_final(context.get(), tag.data(), &size, tag.size()));
}

void encrypt_in_place(const CipherContext& context, std::span<uint8_t> bytes) {
  int size = 0;
  must(EVP_EncryptUpdate(context.get(), bytes.data(), &size, bytes.data(), static_cast<int>(bytes.size())));
}

template <int N>
std::array<uint8_t, N> big_endian(uint32_t value) {
  std::array<uint8_t, N> bytes{};
  for (int i = 0; i < N; ++i) bytes[i] = static_cast<uint8_t>(value >> 8 * (N - 1 - i));
  return bytes;
}

/// COUNT, BEARER, DIRECTION and zeros: EEA2's first counter block, whose first half opens EIA2's message.
Block first_block(const Nonce& nonce) {
  Block block{};
  const auto count = big_endian<4>(nonce.count);
  std::copy(count.begin(), count.end(), block.begin());
  block[4] = static_cast<uint8_t>(nonce.bearer << 3 | static_cast<int>(nonce.direction) << 2);
  return block;
}

template <int N>
Key<N> take_key(std::array<uint8_t, N>& bytes) {
  const Key<N> key(bytes);
  OPENSSL_cleanse(bytes.data(), N);
  return key;
}

}  // namespace

void FreeContext::operator()(evp_cipher_ctx_st* context) const { EVP_CIPHER_CTX_free(context); }
void FreeContext::operator()(evp_mac_ctx_st* context) const { EVP_MAC_CTX_free(context); }

Aes::Aes() : context_(make_cipher("AES-128-ECB")) {}

void Aes::set_key(const Key128& key) {
  must(EVP_EncryptInit_ex2(context_.get(), nullptr, key.reveal().data(), nullptr, nullptr));
}

Block Aes::encrypt(const Block& block) {
  Block result = block;
  encrypt_in_place(context_, result);
  return result;
}

Integrity::Integrity() : context_(make_mac("CMAC", OSSL_MAC_PARAM_CIPHER, "AES-128-CBC")) {}

void Integrity::set_key(const Key128& key) {
  must(EVP_MAC_init(context_.get(), key.reveal().data(), key.reveal().size(), nullptr));
}

Mac Integrity::sign(const Nonce& nonce, std::span<const uint8_t> message) {
  Block block = first_block(nonce);
  must(EVP_MAC_init(context_.get(), nullptr, 0, nullptr));
  absorb(context_, std::span(block).first(8));
  absorb(context_, message);
  finish(context_, block);
  return {block[0], block[1], block[2], block[3]};
}

bool Integrity::verify(const Nonce& nonce, std::span<const uint8_t> message, std::span<const uint8_t, 4> mac) {
  return CRYPTO_memcmp(sign(nonce, message).data(), mac.data(), mac.size()) == 0;
}

Cipher::Cipher() : context_(make_cipher("AES-128-CTR")) {}

void Cipher::set_key(Ciphering algorithm, const Key128& key) {
  algorithm_ = algorithm;
  must(EVP_EncryptInit_ex2(context_.get(), nullptr, key.reveal().data(), nullptr, nullptr));
}

void Cipher::apply(const Nonce& nonce, std::span<uint8_t> message) {
  if (algorithm_ == Ciphering::eea0) return;
  must(EVP_EncryptInit_ex2(context_.get(), nullptr, nullptr, first_block(nonce).data(), nullptr));
  encrypt_in_place(context_, message);
}

Kdf::Kdf() : context_(make_mac("HMAC", OSSL_MAC_PARAM_DIGEST, "SHA256")) {}

// TS 33.220 §B.2.
Key256 Kdf::derive(const Key256& key, uint8_t function, std::span<const uint8_t> p0,
                   std::span<const uint8_t> p1) {
  must(EVP_MAC_init(context_.get(), key.reveal().data(), key.reveal().size(), nullptr));
  absorb(context_, {&function, 1});
  for (const std::span<const uint8_t> parameter : {p0, p1}) {
    if (parameter.empty()) continue;
    absorb(context_, parameter);
    absorb(context_, big_endian<2>(static_cast<uint32_t>(parameter.size())));
  }
  std::array<uint8_t, 32> derived{};
  finish(context_, derived);
  return take_key<32>(derived);
}

Key128 Kdf::algorithm_key(const Key256& key, uint8_t use, int algorithm) {
  return Key128(derive(key, kAlgorithmKeyFunction, {&use, 1}, big_endian<1>(algorithm)).reveal().last<16>());
}

Key256 Kdf::kasme(const Key128& ck, const Key128& ik, std::span<const uint8_t, 3> plmn,
                  std::span<const uint8_t, 6> sqn_xor_ak) {
  std::array<uint8_t, 32> joined{};
  std::copy_n(ik.reveal().begin(), 16, std::copy_n(ck.reveal().begin(), 16, joined.begin()));
  return derive(take_key<32>(joined), kKasmeFunction, plmn, sqn_xor_ak);
}

Key256 Kdf::kenb(const Key256& kasme, uint32_t uplink_nas_count) {
  return derive(kasme, kKenbFunction, big_endian<4>(uplink_nas_count), {});
}

NasKeys Kdf::nas_keys(const Key256& kasme, Ciphering ciphering) {
  return {.integrity = algorithm_key(kasme, nas_integrity, kEia2),
          .ciphering = algorithm_key(kasme, nas_ciphering, static_cast<int>(ciphering))};
}

RadioKeys Kdf::radio_keys(const Key256& kenb, Ciphering ciphering) {
  return {.ciphering = ciphering,
          .rrc_integrity = algorithm_key(kenb, rrc_integrity, kEia2),
          .rrc_ciphering = algorithm_key(kenb, rrc_ciphering, static_cast<int>(ciphering)),
          .user_ciphering = algorithm_key(kenb, user_ciphering, static_cast<int>(ciphering))};
}

}  // namespace ebb::security
