#pragma once

#include <cstdint>
#include <optional>
#include <span>

// The formats of TS 36.322 §6.2, with 10-bit AM sequence numbers and 11-bit length indicators.
namespace ebb::rlc {

constexpr int kAmSnBits = 10;
constexpr int kAmWindow = 512;
constexpr int kAmHeaderBytes = 2;
constexpr int kSegmentHeaderBytes = 4;
constexpr int kMaxIndicatedLength = 2047;
/// As SOend it stands for a PDU's last byte, so no data field is longer.
constexpr int kToTheEnd = 0x7fff;
/// What the MAC spends on each further PDU, at most.
constexpr int kMacSubheaderBytes = 3;

/// The size of a header's extension part.
constexpr int indicator_bytes(int indicators) { return (3 * indicators + 1) / 2; }

/// The first number from `base` on whose low `bits` are `sn`.
constexpr int64_t unwrap(int sn, int bits, int64_t base) { return base + ((sn - base) & ((1 << bits) - 1)); }

/// The FI and E fields.
struct Framing {
  bool starts_sdu = true;
  bool ends_sdu = true;
  bool extended = false;
};

/// The fixed part of the header of a UMD PDU, an AMD PDU or an AMD PDU segment.
struct Header {
  int sn = 0;  ///< Only its low bits are written.
  Framing framing{};
  bool poll = false;
  bool segment = false;
  int offset = 0;    ///< SO.
  bool last = true;  ///< LSF.
};

constexpr int um_header_bytes(int sn_bits) { return sn_bits == 5 ? 1 : 2; }
void write_um_header(const Header& header, int sn_bits, std::span<uint8_t> pdu);
void write_am_header(const Header& header, std::span<uint8_t> pdu);
/// Writes the E and LI fields in turn, from index 0.
void write_indicator(int index, int length, bool more, std::span<uint8_t> extension);

/// An SDU or a part of one.
struct Piece {
  std::span<const uint8_t> bytes;
  bool starts_sdu = false;
  bool ends_sdu = false;
};

/// A received data PDU whose lengths agree with its size.
struct DataPdu {
  Header header{};
  int indicators = 0;
  std::span<const uint8_t> extension{};
  std::span<const uint8_t> data{};

  /// The element with this index, from 0 to `indicators`, which starts `at` bytes into the data.
  Piece piece(int index, int at) const;
};

std::optional<DataPdu> read_um_pdu(std::span<const uint8_t> pdu, int sn_bits);
std::optional<DataPdu> read_am_pdu(std::span<const uint8_t> pdu);
inline bool is_control_pdu(std::span<const uint8_t> pdu) { return !pdu.empty() && pdu[0] < 0x80; }

/// A missing PDU, or the bytes `first` to `last` of one.
struct Nack {
  int sn = 0;
  bool partial = false;
  int first = 0;
  int last = kToTheEnd;
};

constexpr int kStatusHeadBits = 15;
constexpr int kNackBits = 12;
constexpr int kPartialNackBits = kNackBits + 30;

class StatusWriter {
 public:
  /// `pdu` has at least two bytes.
  explicit StatusWriter(std::span<uint8_t> pdu);
  bool has_room(int bits) const { return bits_ + bits <= 8 * std::ssize(pdu_); }
  void add(const Nack& nack);
  /// Returns the PDU's size.
  int finish(int ack_sn);

 private:
  void append(int value, int width);

  std::span<uint8_t> pdu_;
  int bits_ = 0;
  int last_e1_ = kStatusHeadBits - 1;
};

class StatusReader {
 public:
  /// None unless it is a whole STATUS PDU.
  static std::optional<StatusReader> open(std::span<const uint8_t> pdu);
  int ack_sn() const { return ack_sn_; }
  std::optional<Nack> next();

 private:
  explicit StatusReader(std::span<const uint8_t> pdu) : pdu_(pdu) {}
  /// Reads zeros beyond the end.
  int take(int width);

  std::span<const uint8_t> pdu_;
  int bits_ = 0;
  int ack_sn_ = 0;
  bool more_ = false;
};

}  // namespace ebb::rlc
