#include "enb/pcap_format.h"

#include <limits>
#include <string_view>

namespace ebb::enb {
namespace {

/// The downlink is planned ahead and the uplink is decoded late, but together by less than this.
constexpr int kDisorderSubframes = 20;

constexpr uint32_t kPcapMagic = 0xa1b2c3d4;
/// LINKTYPE_WIRESHARK_UPPER_PDU: each packet names its dissector, so that the reader needs no settings.
constexpr int kExportedPdu = 252;
constexpr int kDissectorNameTag = 12;
constexpr std::string_view kDissector{"mac-lte-framed\0\0", 16};

// That dissector's framing.
enum class RadioType { fdd = 1, tdd };
enum class RntiType { none, paging, random_access, cell, system_information, semi_persistent };
enum class Tag {
  payload = 0x01,
  rnti,
  ue,
  subframe,
  retransmissions = 0x06,
  preamble = 0x09,
  carrier,
};

/// Most significant byte first, as the magic number tells the reader.
template <class Number>
void put(std::string& bytes, int width, Number value) {
  while (width-- > 0) bytes.push_back(static_cast<char>(static_cast<uint64_t>(value) >> 8 * width));
}

void put_tagged(std::string& bytes, Tag tag, int width, int value) {
  put(bytes, 1, tag);
  put(bytes, width, value);
}

RntiType rnti_type(const MacFrame& frame) {
  if (frame.kind == MacFrame::Kind::preamble) return RntiType::none;
  if (frame.ue != 0) return frame.rnti == frame.ue ? RntiType::cell : RntiType::semi_persistent;
  if (frame.rnti == lte::kSiRnti) return RntiType::system_information;
  return frame.rnti == lte::kPagingRnti ? RntiType::paging : RntiType::random_access;
}

std::string context_of(const MacFrame& frame) {
  std::string bytes;
  put(bytes, 2, kDissectorNameTag);
  put(bytes, 2, kDissector.size());
  bytes += kDissector;
  put(bytes, 4, 0);

  put(bytes, 1, frame.tdd ? RadioType::tdd : RadioType::fdd);
  put(bytes, 1, frame.kind == MacFrame::Kind::downlink);
  put(bytes, 1, rnti_type(frame));
  put_tagged(bytes, Tag::subframe, 2, frame.tti.sfn() << 4 | frame.tti.subframe());
  put_tagged(bytes, Tag::carrier, 1, frame.carrier);
  if (frame.kind == MacFrame::Kind::preamble) {
    put_tagged(bytes, Tag::preamble, 2, frame.preamble << 8);
  } else {
    put_tagged(bytes, Tag::rnti, 2, frame.rnti);
    put_tagged(bytes, Tag::ue, 2, frame.ue);
    put_tagged(bytes, Tag::retransmissions, 1, frame.retransmissions);
  }
  put(bytes, 1, Tag::payload);
  return bytes;
}

/// All of a frame's record but its block.
std::string record_head(const MacFrame& frame) {
  const std::string context = context_of(frame);
  std::string bytes;
  put(bytes, 4, frame.tti.count() / 1000);
  put(bytes, 4, frame.tti.count() % 1000 * 1000);
  put(bytes, 4, context.size() + frame.size);
  put(bytes, 4, context.size() + frame.size);
  return bytes + context;
}

void put_file_head(std::string& bytes) {
  put(bytes, 4, kPcapMagic);
  put(bytes, 2, 2);  // Version 2.4.
  put(bytes, 2, 4);
  put(bytes, 8, 0);
  put(bytes, 4, 0xffff);  // No packet is longer.
  put(bytes, 4, kExportedPdu);
}

}  // namespace

void PcapFormat::add(const Item& part, std::string& file) {
  if (part.offset == 0) record_ = record_head(part.frame);
  record_.append(reinterpret_cast<const char*>(part.bytes.data()), part.size());
  if (part.offset + part.size() < part.frame.size) return;
  held_.emplace(part.frame.tti.count(), record_);
  write_before(part.frame.tti.count() - kDisorderSubframes, file);
}

void PcapFormat::finish(std::string& file) { write_before(std::numeric_limits<int64_t>::max(), file); }

void PcapFormat::write_before(int64_t tti, std::string& file) {
  if (!begun_) put_file_head(file);
  begun_ = true;
  for (; !held_.empty() && held_.begin()->first < tti; held_.erase(held_.begin()))
    file += held_.begin()->second;
}

}  // namespace ebb::enb
