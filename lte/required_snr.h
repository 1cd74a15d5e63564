#pragma once

// Written by `ebb curves --trials 400`, which docs/model.md describes. Do not edit.

namespace ebb::lte {

// clang-format off
inline constexpr float kMeasuredRates[] = {0.05F, 0.10F, 0.20F, 0.33F, 0.45F, 0.60F, 0.75F, 0.85F, 0.93F};
/// In dB, by modulation and code rate: where one PDSCH block of 45 PRBs in ten fails in AWGN.
inline constexpr float kRequiredSnrDb[][9] = {
    {-7.76F, -5.57F, -2.99F, -1.07F, 0.64F, 2.55F, 4.31F, 5.69F, 7.42F},
    {-3.47F, -1.13F, 1.58F, 3.60F, 5.78F, 8.11F, 10.45F, 12.08F, 14.05F},
    {-0.26F, 2.15F, 5.11F, 7.32F, 10.00F, 12.96F, 15.84F, 17.73F, 20.00F},
    {-0.46F, 2.37F, 6.17F, 10.55F, 13.92F, 17.51F, 20.94F, 23.16F, 25.68F},
};
// clang-format on

}  // namespace ebb::lte
