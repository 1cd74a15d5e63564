#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "lte/control_region.h"
#include "lte/downlink.h"
#include "mac/ledger.h"

namespace ebb::mac {

/// A DCI that would like a place.
struct Wish {
  enum class Space { common, own, either };

  lte::Rnti rnti = 0;  ///< Whose search space.
  Space space = Space::common;
  int level = 4;
  int rank = 0;  ///< The lower, the sooner it is served.
  /// Set where the first CCE leads to a PUCCH resource, which must then be free; so must the next, if `paired`.
  std::optional<lte::Tti> ack_tti{};
  bool paired = false;
};

/// Chooses a subframe's CFI and its DCIs' CCEs. All wishes are heard first, because the search spaces move with
/// the CFI; the CFI is then the lowest that serves the most of them.
class ControlAllocator {
 public:
  using Ticket = int;

  ControlAllocator(const lte::Cell& cell, Ledger& ledger);

  void begin(lte::Tti tti);
  Ticket add(const Wish& wish);
  /// Returns the CFI.
  int settle();
  /// After settle(), for what is still free.
  Ticket add_late(const Wish& wish);
  std::optional<lte::CceRange> cces(Ticket ticket) const {
    return ticket == kRefused ? std::nullopt : placed_[ticket];
  }

  int lowest_cfi() const { return cfis_[tti_.subframe()].min; }
  int cce_count(lte::Tti tti, int cfi) const { return cce_counts_[tti.subframe()][cfi - 1]; }

  static constexpr Ticket kRefused = -1;

 private:
  using Cces = std::bitset<128>;

  std::optional<lte::CceRange> place(const Wish& wish, int seed);
  std::optional<lte::CceRange> best_of(const Wish& wish, std::span<const lte::CceRange> candidates) const;
  int place_all(int cfi);

  const lte::Cell& cell_;
  Ledger& ledger_;
  std::array<lte::CfiRange, lte::kSubframesPerFrame> cfis_{};
  std::array<std::array<int, 3>, lte::kSubframesPerFrame> cce_counts_{};

  lte::Tti tti_{};
  int cces_ = 0;
  Cces used_{};
  lte::Bounded<Wish, lte::kMaxDcis> wishes_;
  lte::Bounded<Ticket, lte::kMaxDcis> order_;
  std::array<int, lte::kMaxDcis> seeds_{};
  std::array<std::optional<lte::CceRange>, lte::kMaxDcis> placed_{};
};

}  // namespace ebb::mac
