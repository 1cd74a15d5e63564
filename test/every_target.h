#pragma once

#include <gtest/gtest.h>

#include "phy/dsp/simd.h"

namespace ebb::test {

/// Runs `body` once on each SIMD target that this CPU has, ending on the best. Failures name the target.
template <class Body>
void on_every_target(Body body) {
  const auto targets = phy::simd_targets();
  for (auto target = targets.rbegin(); target != targets.rend(); ++target) {
    SCOPED_TRACE(*target);
    ASSERT_TRUE(phy::hold_simd_target(*target));
    body();
  }
}

}  // namespace ebb::test
