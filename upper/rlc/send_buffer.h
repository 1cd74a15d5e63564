#pragma once

#include <cstdint>
#include <span>

#include "upper/rlc/pdu.h"
#include "upper/rlc/ring.h"

namespace ebb::rlc {

/// The SDUs to send, as one stream of bytes with their boundaries. A PDU is a range of it, so that one which
/// waits for its acknowledgement needs no copy, and any part of it can be framed again.
class SendBuffer {
 public:
  /// The range that one PDU carries.
  struct Cut {
    int64_t from = 0;
    int64_t first_sdu = 0;
    int size = 0;
    int indicators = 0;

    int64_t to() const { return from + size; }
    /// All of the PDU but the fixed part of its header.
    int body_bytes() const { return indicator_bytes(indicators) + size; }
  };

  explicit SendBuffer(int bytes);
  void clear();

  bool push(std::span<const uint8_t> sdu);
  bool has_unsent() const { return unsent_ < bytes_.end(); }
  /// What all that is unsent takes in PDUs whose fixed header has this size, with the subheaders between them.
  int unsent_bytes(int header_bytes) const;

  /// Takes as much of what is unsent as a body of `room` bytes holds. Both must be more than nothing.
  Cut take(int room);
  /// The same for a range that was taken before and not yet released.
  Cut retake(int64_t from, int64_t to, int room) const;
  /// Writes the length indicators and the data.
  Framing write(const Cut& cut, std::span<uint8_t> body) const;
  /// Frees all before a position that has been taken.
  void release(int64_t position);

 private:
  int64_t end_of(int64_t sdu) const { return sdu + 1 < starts_.end() ? starts_[sdu + 1] : bytes_.end(); }
  Cut cut(int64_t sdu, int64_t from, int64_t to, int room) const;

  Ring<uint8_t> bytes_;
  Ring<int64_t> starts_;
  int64_t unsent_ = 0;
  int64_t unsent_sdu_ = 0;
};

}  // namespace ebb::rlc
