#pragma once

// Which instruction set the vector kernels run on. By default it is the best that the CPU has.

#include <string_view>
#include <vector>

namespace ebb::phy {

/// Highway's name for the target in use, such as "AVX3" (AVX-512), "AVX2", "SSE4" or "NEON".
std::string_view simd_target();

/// The targets that both this build and this CPU have, best first.
std::vector<std::string_view> simd_targets();

/// Holds every kernel in the process to one of simd_targets(), in any letter case; false for any other name.
/// Call it while no kernel runs.
bool hold_simd_target(std::string_view name);

}  // namespace ebb::phy
