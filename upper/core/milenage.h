#pragma once

#include <array>
#include <cstdint>

#include "upper/security/algorithms.h"

namespace ebb::core {

/// The authentication functions of TS 35.206, with its default constants. SQN and AK are numbers of 48 bits.
class Milenage {
 public:
  using Block = security::Block;
  using Tag = std::array<uint8_t, 8>;

  security::Key128 opc_of(const security::Key128& k, const security::Key128& op);
  /// Sets what the functions below work on.
  void start(const security::Key128& k, const security::Key128& opc, const Block& rand);

  Tag mac_a(uint64_t sqn, uint16_t amf);  ///< f1
  Tag mac_s(uint64_t sqn, uint16_t amf);  ///< f1*
  Tag res();                              ///< f2
  security::Key128 ck();                  ///< f3
  security::Key128 ik();                  ///< f4
  uint64_t ak();                          ///< f5
  uint64_t resynchronisation_ak();        ///< f5*

 private:
  Block out1(uint64_t sqn, uint16_t amf);
  /// OUT2 to OUT5.
  Block out(int n);

  security::Aes aes_;
  security::Key128 opc_;
  Block temp_{};
};

/// SQN or AK as the six bytes of a token, and back.
std::array<uint8_t, 6> sqn_bytes(uint64_t sqn);
uint64_t sqn_of(std::span<const uint8_t, 6> bytes);

}  // namespace ebb::core
