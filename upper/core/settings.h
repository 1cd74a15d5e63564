#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "upper/identities.h"
#include "upper/security/key.h"

namespace ebb::core {

/// An IPv4 address in host order: 10.45.0.1 is 0x0a2d0001.
using Address = uint32_t;
/// K, OP or OPc.
using Secret = std::array<uint8_t, 16>;

using security::Ciphering;

/// An IPv4 network. Its first host is the gateway, and the others are for UEs.
struct Pool {
  Address network = 0x0a2d0000;
  int prefix_bits = 24;

  Address mask() const { return ~Address{0} << (32 - prefix_bits); }
  Address gateway() const { return network + 1; }
  Address first_ue() const { return network + 2; }
  Address last_ue() const { return (network | ~mask()) - 1; }
  bool operator==(const Pool&) const = default;
};

/// What the network knows of one SIM.
struct Subscriber {
  std::string imsi{};  ///< 6 to 15 digits.
  Secret k{};
  std::optional<Secret> op{};  ///< Exactly one of `op` and `opc` is given.
  std::optional<Secret> opc{};
  uint16_t amf = 0x8000;
  uint64_t sqn = 0;                  ///< The last sequence number that the SIM was sent; 48 bits.
  std::optional<Address> address{};  ///< Without one, it gets a free address of the pool.
};

struct Settings {
  upper::Plmn plmn{};
  int tac = 1;
  std::string apn = "internet";
  Pool pool{};
  std::vector<Address> dns{};  ///< At most two.
  std::string tun = "ebb0";
  int mtu = 1500;
  /// For NAS and the radio alike. Integrity is always EIA2.
  Ciphering ciphering = Ciphering::eea0;
  std::vector<Subscriber> subscribers{};
};

}  // namespace ebb::core
