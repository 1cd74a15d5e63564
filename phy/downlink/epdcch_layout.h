#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lte/epdcch.h"

namespace ebb::phy {

inline constexpr int kMaxEpdcchPrbs = 8;
/// Of a whole set of the largest size.
inline constexpr int kMaxEpdcchElements = kMaxEpdcchPrbs * 144;

/// One EPDCCH has at most two ports in each of its set's PRB pairs. A branch is one of those: twice the pair's
/// index in the set, plus one for the second port.
inline constexpr int kEpdcchBranches = 2 * kMaxEpdcchPrbs;

struct MappedElement {
  uint16_t in_grid = 0;
  uint8_t in_pair = 0;  ///< 12·symbol + subcarrier
  uint8_t branch = 0;
};

/// Where one EPDCCH lies.
struct EpdcchPlace {
  const lte::EpdcchSet* set = nullptr;
  std::span<const MappedElement>
      elements{};              ///< In the order of mapping; none if the subframe lacks the ECCEs.
  unsigned branches = 0;       ///< A bit for each that is used.
  std::array<int, 2> ports{};  ///< Counted from 107.

  bool uses(int branch) const { return (branches >> branch & 1) != 0; }
  int prb(int branch) const { return set->prbs[branch / 2]; }
  int port(int branch) const { return ports[branch % 2]; }
};

/// What the EPDCCH's shape depends on.
struct EpdcchSubframe {
  lte::Tti tti{};
  bool special = false;
  int cfi = 1;
};

/// The resource elements of every EPDCCH that a cell can send, worked out once (TS 36.211 §6.8A.5).
class EpdcchLayout {
 public:
  explicit EpdcchLayout(const lte::Cell& cell);
  EpdcchLayout(const EpdcchLayout&) = delete;
  EpdcchLayout& operator=(const EpdcchLayout&) = delete;

  EpdcchPlace place(const EpdcchSubframe& subframe, lte::CceRange ecces, lte::Rnti c_rnti) const;

 private:
  struct Candidate {
    std::vector<MappedElement> elements;
    unsigned branches = 0;
  };
  /// By level, then by the first ECCE over the level.
  using SetMap = std::vector<std::vector<Candidate>>;

  struct Shape {
    lte::Epdcch epdcch;  ///< Refers to cell_.
    std::array<SetMap, lte::kMaxEpdcchSets> sets{};
  };

  Candidate map_candidate(const lte::Epdcch& epdcch, std::span<const lte::EpdcchElement> pair,
                          lte::CceRange ecces) const;

  lte::Cell cell_;
  /// By CFI: of normal subframes, then of special ones. Empty where they have no EPDCCH.
  std::array<std::vector<Shape>, 2> shapes_;
};

/// c_init (TS 36.211 §6.8A.2).
constexpr uint32_t epdcch_seed(const lte::EpdcchSet& set, lte::Tti tti) {
  return tti.subframe() * 512 + set.scrambling_id;
}

}  // namespace ebb::phy
