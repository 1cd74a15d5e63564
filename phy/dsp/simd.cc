#include "phy/dsp/simd.h"

#include <hwy/targets.h>

#include <algorithm>
#include <cctype>

namespace ebb::phy {
namespace {

/// Highway gives the better target the lower bit.
int64_t best_of(int64_t targets) { return targets & -targets; }

/// Asked once, before any target is held.
int64_t usable_targets() {
  static const int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
  return targets;
}

bool same_letters(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); });
}

}  // namespace

std::string_view simd_target() { return hwy::TargetName(best_of(hwy::SupportedTargets() & HWY_TARGETS)); }

std::vector<std::string_view> simd_targets() {
  std::vector<std::string_view> names;
  for (int64_t rest = usable_targets(); rest != 0; rest &= rest - 1) {
    names.emplace_back(hwy::TargetName(best_of(rest)));
  }
  return names;
}

bool hold_simd_target(std::string_view name) {
  for (int64_t rest = usable_targets(); rest != 0; rest &= rest - 1) {
    if (same_letters(name, hwy::TargetName(best_of(rest)))) {
      hwy::SetSupportedTargetsForTest(rest);
      hwy::GetChosenTarget().Update(rest);
      return true;
    }
  }
  return false;
}

}  // namespace ebb::phy
