#pragma once

#include <array>
#include <bitset>
#include <optional>

#include "lte/control_region.h"
#include "mac/epdcch_allocator.h"

namespace ebb::mac {

/// A DCI that would like a place.
struct Wish {
  int rank = 0;  ///< The lower, the sooner it is served.
  /// Null for a DCI to all, which takes four CCEs of the common search space.
  const Ue* ue = nullptr;
  const Link* link = nullptr;  ///< The carrier that it is about.
  lte::DciFormat format = lte::DciFormat::f1a;
  /// Set where it is acknowledged: its PUCCH resources must be free there.
  const UplinkSubframe* ack = nullptr;
  float caution_db = 0;  ///< Against the UE's SNR.
};

/// Chooses a subframe's CFI and its DCIs' CCEs. All wishes are heard first, because the search spaces move with
/// the CFI; the CFI is then the lowest that serves the most of them.
class ControlAllocator {
 public:
  using Ticket = int;
  static constexpr Ticket kRefused = -1;

  explicit ControlAllocator(const lte::Cell& cell);

  void begin(lte::Tti tti, lte::Pattern pattern);
  Ticket add(const Wish& wish);
  /// Keeps the control region clear of a PDSCH that starts at this symbol.
  void end_before(int symbol);
  /// Returns the CFI, and takes the EPDCCH's groups out of `free_rbgs`.
  int settle(Rbgs& free_rbgs);
  /// After settle(), for what is still free.
  Ticket add_late(const Wish& wish);
  std::optional<Placement> placement(Ticket ticket) const {
    return ticket == kRefused ? std::nullopt : requests_[ticket].placed;
  }
  /// How many wishes of single UEs found no place.
  int blocked() const;

  bool has_epdcch() const { return has_epdcch_; }
  int lowest_cfi() const { return cfis_.min; }
  /// At this CFI, or the nearest that the subframe allows.
  int cce_count_near(lte::Tti tti, int cfi) const { return cce_counts_[tti.subframe()][cfi - 1]; }

 private:
  using Cces = std::bitset<128>;

  struct Request {
    Wish wish{};
    int seed = 0;
    int bits = 0;
    int level = 4;
    int carrier_field = 0;
    bool own = false;
    bool on_epdcch = false;  ///< Its own space is there in this subframe.
    bool common = true;
    bool is_ambiguous = false;  ///< The UE would read its own space's fields as the common space's.
    std::optional<Placement> placed{};
  };

  Request request_of(const Wish& wish) const;
  void place(Request& request);
  std::optional<Placement> best_of(const Request& request, lte::SearchSpace space, int level) const;
  int place_all(int cfi, Rbgs free_rbgs);

  const lte::Cell& cell_;
  std::array<std::array<int, 3>, lte::kSubframesPerFrame> cce_counts_{};

  lte::Tti tti_{};
  lte::Pattern pattern_{};
  lte::CfiRange cfis_{};
  int cces_ = 0;
  Cces used_{};
  bool has_epdcch_ = false;
  std::optional<EpdcchAllocator> epdcch_{};
  lte::Bounded<Request, lte::kMaxDcis> requests_;
  lte::Bounded<Ticket, lte::kMaxDcis> order_;
};

}  // namespace ebb::mac
