#include "lte/search_space.h"

#include <algorithm>

namespace ebb::lte {
namespace {

constexpr int kHashFactor = 39827;   // A
constexpr int kHashModulus = 65537;  // D

/// A^(k+1) mod D, so that Y_k takes one step.
constexpr auto kHashPowers = [] {
  std::array<int64_t, kSubframesPerFrame> powers{};
  int64_t power = 1;
  for (int64_t& entry : powers) entry = power = power * kHashFactor % kHashModulus;
  return powers;
}();

Candidates candidates(int seed, int cce_count, int level, int wanted) {
  Candidates found;
  const int places = cce_count / level;
  if (places == 0) return found;
  int place = seed % places;
  for (int m = 0; m < std::min(wanted, places); ++m) {
    found.push_back({place * level, level});
    if (++place == places) place = 0;
  }
  return found;
}

}  // namespace

Candidates common_candidates(int cce_count, int level) {
  return candidates(0, cce_count, level, level < 4 ? 0 : 16 / level);
}

int search_space_seed(Rnti rnti, Tti tti) {
  return static_cast<int>(rnti * kHashPowers[tti.subframe()] % kHashModulus);
}

Candidates ue_candidates(int seed, int cce_count, int level, int carrier_field) {
  const int wanted = level < 4 ? 6 : 2;
  return candidates(seed + wanted * carrier_field, cce_count, level, wanted);
}

}  // namespace ebb::lte
