#include "upper/rlc/pdu.h"

namespace ebb::rlc {
namespace {

constexpr int kIndicatorBits = 12;
constexpr int kOffsetBits = 15;

int get_bits(std::span<const uint8_t> bytes, int first, int width) {
  uint32_t word = 0;
  for (int i = first / 8; i < first / 8 + 3; ++i) word = word << 8 | (i < std::ssize(bytes) ? bytes[i] : 0);
  return static_cast<int>(word >> (24 - first % 8 - width)) & ((1 << width) - 1);
}

/// Adds to the bits that are there.
void or_bits(std::span<uint8_t> bytes, int first, int width, int value) {
  const uint32_t word = static_cast<uint32_t>(value & ((1 << width) - 1)) << (24 - first % 8 - width);
  for (int i = 0; 8 * i < first % 8 + width; ++i)
    bytes[first / 8 + i] |= static_cast<uint8_t>(word >> (16 - 8 * i));
}

/// Writes on from the last bit written, and pads the byte with zeros.
void append_bits(std::span<uint8_t> bytes, int first, int width, int value) {
  for (int i = (first + 7) / 8; 8 * i < first + width; ++i) bytes[i] = 0;
  or_bits(bytes, first, width, value);
}

/// FI, E and SN close the first one or two bytes of every data PDU.
int framing_and_sn(const Header& header, int sn_bits) {
  const Framing& framing = header.framing;
  const int fields = !framing.starts_sdu << 2 | !framing.ends_sdu << 1 | static_cast<int>(framing.extended);
  return fields << sn_bits | (header.sn & ((1 << sn_bits) - 1));
}

Header read_framing_and_sn(std::span<const uint8_t> pdu, int sn_bits) {
  const int word = get_bits(pdu, 0, 8 * um_header_bytes(sn_bits));
  const int fields = word >> sn_bits;
  return {.sn = word & ((1 << sn_bits) - 1),
          .framing = {
              .starts_sdu = (fields & 4) == 0, .ends_sdu = (fields & 2) == 0, .extended = (fields & 1) != 0}};
}

int indicated_length(std::span<const uint8_t> extension, int index) {
  return get_bits(extension, kIndicatorBits * index + 1, kIndicatorBits - 1);
}

/// A length of 0 is reserved (§6.2.2.5), and the last element needs a byte too.
std::optional<DataPdu> read_body(const Header& header, std::span<const uint8_t> pdu, int header_bytes) {
  if (std::ssize(pdu) <= header_bytes) return std::nullopt;
  const auto body = pdu.subspan(header_bytes);
  int indicators = 0;
  int indicated = 0;
  for (bool more = header.framing.extended; more; ++indicators) {
    more = get_bits(body, kIndicatorBits * indicators, 1) != 0;
    const int length = indicated_length(body, indicators);
    indicated += length;
    if (length == 0 || indicator_bytes(indicators + 1) + indicated >= std::ssize(body)) return std::nullopt;
  }
  const auto data = body.subspan(indicator_bytes(indicators));
  if (header.offset + std::ssize(data) > kToTheEnd) return std::nullopt;
  return DataPdu{header, indicators, body.first(indicator_bytes(indicators)), data};
}

}  // namespace

void write_um_header(const Header& header, int sn_bits, std::span<uint8_t> pdu) {
  append_bits(pdu, 0, 8 * um_header_bytes(sn_bits), framing_and_sn(header, sn_bits));
}

void write_am_header(const Header& header, std::span<uint8_t> pdu) {
  append_bits(pdu, 0, 16,
              1 << 15 | header.segment << 14 | header.poll << 13 | framing_and_sn(header, kAmSnBits));
  if (header.segment) append_bits(pdu, 16, 16, header.last << kOffsetBits | header.offset);
}

void write_indicator(int index, int length, bool more, std::span<uint8_t> extension) {
  append_bits(extension, kIndicatorBits * index, kIndicatorBits, more << (kIndicatorBits - 1) | length);
}

Piece DataPdu::piece(int index, int at) const {
  const bool last = index == indicators;
  return {.bytes = last ? data.subspan(at) : data.subspan(at, indicated_length(extension, index)),
          .starts_sdu = index > 0 || header.framing.starts_sdu,
          .ends_sdu = !last || header.framing.ends_sdu};
}

std::optional<DataPdu> read_um_pdu(std::span<const uint8_t> pdu, int sn_bits) {
  return read_body(read_framing_and_sn(pdu, sn_bits), pdu, um_header_bytes(sn_bits));
}

std::optional<DataPdu> read_am_pdu(std::span<const uint8_t> pdu) {
  Header header = read_framing_and_sn(pdu, kAmSnBits);
  header.segment = get_bits(pdu, 1, 1) != 0;
  header.poll = get_bits(pdu, 2, 1) != 0;
  if (header.segment) {
    header.last = get_bits(pdu, 16, 1) != 0;
    header.offset = get_bits(pdu, 17, kOffsetBits);
  }
  return read_body(header, pdu, header.segment ? kSegmentHeaderBytes : kAmHeaderBytes);
}

StatusWriter::StatusWriter(std::span<uint8_t> pdu) : pdu_(pdu) { append(0, kStatusHeadBits); }

void StatusWriter::append(int value, int width) {
  append_bits(pdu_, bits_, width, value);
  bits_ += width;
}

void StatusWriter::add(const Nack& nack) {
  or_bits(pdu_, last_e1_, 1, 1);
  append(nack.sn, kAmSnBits);
  last_e1_ = bits_;
  append(nack.partial, 2);
  if (!nack.partial) return;
  append(nack.first, kOffsetBits);
  append(nack.last, kOffsetBits);
}

int StatusWriter::finish(int ack_sn) {
  or_bits(pdu_, 4, kAmSnBits, ack_sn);
  return (bits_ + 7) / 8;
}

std::optional<StatusReader> StatusReader::open(std::span<const uint8_t> pdu) {
  StatusReader reader(pdu);
  if (reader.take(4) != 0) return std::nullopt;
  reader.ack_sn_ = reader.take(kAmSnBits);
  reader.more_ = reader.take(1) != 0;
  StatusReader trial = reader;
  while (trial.more_) trial.next();
  if (trial.bits_ > 8 * std::ssize(pdu)) return std::nullopt;
  return reader;
}

int StatusReader::take(int width) {
  bits_ += width;
  return get_bits(pdu_, bits_ - width, width);
}

std::optional<Nack> StatusReader::next() {
  if (!more_) return std::nullopt;
  Nack nack{.sn = take(kAmSnBits)};
  more_ = take(1) != 0;
  nack.partial = take(1) != 0;
  if (nack.partial) {
    nack.first = take(kOffsetBits);
    nack.last = take(kOffsetBits);
  }
  return nack;
}

}  // namespace ebb::rlc
