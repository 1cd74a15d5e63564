#pragma once

// What blind decoding has in common on the PDCCH and the EPDCCH.

#include <span>

#include "phy/coding/crc.h"
#include "phy/downlink/receiver.h"

namespace ebb::phy {

/// The decoded candidates of one subframe, so that none is decoded twice.
class DciCache {
 public:
  void clear() { entries_.clear(); }

  /// `variant` tells apart the ways to read the same CCEs. `llrs()` gives them descrambled.
  template <class Source>
  CheckedBits decode(lte::CceRange cces, int variant, int bits, Source llrs) {
    for (const Entry& entry : entries_) {
      if (entry.cces == cces && entry.variant == variant && entry.bits == bits) return entry.decoded;
    }
    const CheckedBits decoded = decode_dci(llrs(), bits);
    if (!entries_.full()) entries_.push_back({cces, variant, bits, decoded});
    return decoded;
  }

 private:
  struct Entry {
    lte::CceRange cces{};
    int variant = 0;
    int bits = 0;
    CheckedBits decoded{};
  };

  static CheckedBits decode_dci(std::span<const Llr> llrs, int bits);

  lte::Bounded<Entry, 64> entries_;
};

/// The DCIs that one search has found.
class DciMatches {
 public:
  /// Weighs a word that passed its CRC against the LLRs that it came from, and against its rivals.
  void offer(lte::CceRange cces, const CheckedBits& decoded, std::span<const Llr> llrs);
  FoundDcis found() const;

 private:
  struct Match {
    FoundDci dci{};
    float evidence = 0;
  };

  lte::Bounded<Match, FoundDcis::capacity()> matches_;
};

}  // namespace ebb::phy
