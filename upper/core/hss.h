#pragma once

#include <optional>
#include <vector>

#include "upper/core/milenage.h"
#include "upper/core/nas/fields.h"
#include "upper/core/settings.h"

namespace ebb::core {

/// Numbers that nobody can foretell, without a system call: AES over a counter, under a key from the kernel.
class Unpredictable {
 public:
  Unpredictable();
  security::Block block();
  uint32_t number();

 private:
  security::Aes aes_;
  uint64_t counter_ = 0;
};

/// An EPS authentication vector (TS 33.401 §6.1.2).
struct Challenge {
  security::Block rand{};
  security::Block autn{};
  Milenage::Tag xres{};
  security::Key256 kasme{};

  /// Takes the same time wherever `res` is wrong.
  bool is_met_by(nas::Bytes res) const;
};

/// The subscribers' keys and sequence numbers. A subscriber is named by its place in the settings.
class Hss {
 public:
  explicit Hss(const Settings& settings);

  std::optional<int> find(const nas::Imsi& imsi) const;
  const nas::Imsi& imsi(int subscriber) const { return records_[subscriber].imsi; }
  /// IMSI mod 1024.
  int paging_id(int subscriber) const;

  Challenge challenge(int subscriber);
  /// Takes over the sequence number with which the SIM answered `rand`. False if the token is not the SIM's.
  bool resynchronise(int subscriber, const security::Block& rand, std::span<const uint8_t, 14> auts);

 private:
  struct Record {
    nas::Imsi imsi{};
    security::Key128 k{};
    security::Key128 opc{};
    uint16_t amf = 0;
    uint64_t sqn = 0;
  };

  std::array<uint8_t, 3> plmn_;
  std::vector<Record> records_;
  Milenage milenage_;
  security::Kdf kdf_;
  Unpredictable random_;
};

}  // namespace ebb::core
