#include "phy/downlink/dci_search.h"

#include <algorithm>

#include "phy/coding/convolutional.h"
#include "phy/downlink/epdcch_layout.h"
#include "phy/downlink/evidence.h"

namespace ebb::phy {
namespace {

/// Whether the two cannot both have been sent. Overlapping EPDCCH sets show one DCI under two names.
bool are_rivals(const FoundDci& a, const FoundDci& b) {
  if (a.cces.set != b.cces.set) return a.cces.set && b.cces.set && a.payload == b.payload;
  return a.cces.first < b.cces.first + b.cces.level && b.cces.first < a.cces.first + a.cces.level;
}

}  // namespace

CheckedBits DciCache::decode_dci(std::span<const Llr> llrs, int bits) {
  return detach_crc(Crc::crc16, convolutional_decode(llrs, bits + crc_bits(Crc::crc16)).block);
}

void DciMatches::offer(lte::CceRange cces, const CheckedBits& decoded, std::span<const Llr> llrs) {
  const lte::Bits block = attach_crc(Crc::crc16, decoded.payload, decoded.mask);
  std::array<uint8_t, packed_bytes(2 * kMaxEpdcchElements)> coded;
  convolutional_encode(block, std::span(coded).first(packed_bytes(static_cast<int>(llrs.size()))));
  const Match match{{cces, decoded.payload}, evidence_bits(llrs, coded)};
  if (match.evidence <= static_cast<float>(block.size())) return;

  // A part of a PDCCH often decodes too, and so does more than the whole. Its own CCEs each add evidence, and
  // others take some away, so the true extent has the most.
  const auto is_rival = [&](const Match& other) { return are_rivals(other.dci, match.dci); };
  const auto is_better = [&](const Match& other) {
    return is_rival(other) && other.evidence >= match.evidence;
  };
  if (std::any_of(matches_.begin(), matches_.end(), is_better)) return;
  matches_.erase_if(is_rival);
  if (!matches_.full()) matches_.push_back(match);
}

FoundDcis DciMatches::found() const {
  FoundDcis dcis;
  for (const Match& match : matches_) dcis.push_back(match.dci);
  return dcis;
}

}  // namespace ebb::phy
