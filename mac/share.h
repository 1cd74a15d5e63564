#pragma once

// Divides a subframe's spectrum among UEs, in either direction.

#include <bit>
#include <cstdint>
#include <span>

#include "lte/allocation.h"
#include "mac/policy.h"

namespace ebb::mac {

/// Resource block groups, a bit each.
using Rbgs = uint32_t;

constexpr Rbgs rbg_run(int first, int count) { return ((Rbgs{1} << count) - 1) << first; }
constexpr Rbgs all_rbgs(int cell_prbs) { return rbg_run(0, lte::rbg_count(cell_prbs)); }
lte::PrbSet prbs_of(int cell_prbs, Rbgs rbgs);
/// The PRBs of consecutive groups.
lte::PrbRange range_of(int cell_prbs, Rbgs run);
/// The lowest, or highest, `count` consecutive groups among `free`; 0 if there are none.
Rbgs lowest_run(Rbgs free, int count);
Rbgs highest_run(Rbgs free, int count);
inline Rbgs longest_run(Rbgs free) {
  int count = std::popcount(free);
  while (count > 1 && highest_run(free, count) == 0) --count;
  return count > 0 ? highest_run(free, count) : 0;
}

/// How far back Service::average_bits reaches: the share of it that one subframe makes.
inline constexpr float kServiceMemory = 0.01F;
/// Starts a subframe that has this direction.
void age(Service& service, bool has_data);
void serve(Service& service, int bits);

struct Claim {
  Service service{};
  float bits = 0;
  float urgent_bits = 0;          ///< These come before the policy has a say.
  float rate = 0;                 ///< Bits a PRB, over the whole band.
  std::span<const float> gain{};  ///< By group, a factor on `rate`; empty for a flat channel.
  Rbgs rbgs = 0;                  ///< The outcome.
};

inline constexpr int kMaxClaims = 16;

/// Hands out `free`, of a band of `cell_prbs`. The more that a granted bit counts toward a claim's average, by
/// `memory`, the more evenly claims share one subframe.
void share(const Policy& policy, int cell_prbs, Rbgs free, float memory, std::span<Claim* const> claims);

}  // namespace ebb::mac
