#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "upper/rlc/entity.h"
#include "upper/security/algorithms.h"

// Either end of one bearer's PDCP (TS 36.323). Only constructors allocate or throw.
namespace ebb::pdcp {

using security::Direction;

constexpr int kMaxSduBytes = 8188;

/// A signalling bearer. Until its integrity starts, it sends a MAC-I of zeros and checks none.
class Srb {
 public:
  /// The eNB sends the downlink. `identity` is 1 or 2.
  Srb(Direction sends, int identity);

  /// Forgets the keys and the counts, for a new connection.
  void reset();
  /// Starts nothing.
  void set_keys(const security::RadioKeys& keys);
  /// Each holds from the next PDU in that direction.
  void start_integrity(Direction direction);
  void start_ciphering(Direction direction);

  /// Pushes the SDU's PDU to `rlc`. False if it is refused, which uses no sequence number.
  bool send(std::span<const uint8_t> sdu, rlc::Entity& rlc);
  /// Deciphers in place, and returns the SDU within `pdu`. None if it is too short or fails its integrity
  /// check, which changes no state.
  std::optional<std::span<const uint8_t>> receive(std::span<uint8_t> pdu);
  /// Checks the PDU that was last received, as a UE must once it has read that it is the Security Mode Command.
  bool verify_last(std::span<const uint8_t> pdu);

 private:
  struct Way {
    uint32_t count = 0;  ///< Of the next PDU.
    bool integrity = false;
    bool ciphering = false;
  };
  Way& way(Direction direction) { return direction == sends_ ? sending_ : receiving_; }
  bool verify(uint32_t count, std::span<const uint8_t> pdu);

  Direction sends_;
  int bearer_;
  Way sending_;
  Way receiving_;
  security::Integrity integrity_;
  security::Cipher cipher_;
};

enum class RlcMode { am, um };

/// A data bearer with 12-bit sequence numbers and no header compression.
class Drb {
 public:
  /// The eNB sends the downlink.
  explicit Drb(Direction sends);

  /// Opens it afresh; `identity` is the drb-Identity. With no keys it forgets those that it had.
  void reset(int identity = 1, RlcMode mode = RlcMode::am, const security::RadioKeys& keys = {});

  /// Pushes the SDU's PDU to `rlc`. False if it is refused, which uses no sequence number.
  bool send(std::span<const uint8_t> sdu, rlc::Entity& rlc);
  /// Deciphers in place, and returns the SDU within `pdu`. None for a control PDU, a duplicate, or one too
  /// short.
  std::optional<std::span<const uint8_t>> receive(std::span<uint8_t> pdu);

 private:
  Direction sends_;
  int bearer_ = 0;
  RlcMode mode_ = RlcMode::am;
  uint32_t send_count_ = 0;
  uint32_t receive_count_ = 0;
  security::Cipher cipher_;
};

}  // namespace ebb::pdcp
