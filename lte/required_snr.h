#pragma once

// Written by `ebb curves --trials 400`, which docs/model.md describes. Do not edit.

namespace ebb::lte {

// clang-format off
inline constexpr float kMeasuredRates[] = {0.05F, 0.10F, 0.20F, 0.33F, 0.45F, 0.60F, 0.75F, 0.85F, 0.93F};
/// In dB, by modulation and code rate: where one PDSCH block of 45 PRBs in ten fails in AWGN.
inline constexpr float kRequiredSnrDb[][9] = {
    {-7.67F, -5.53F, -2.94F, -1.09F, 0.66F, 2.59F, 4.34F, 5.70F, 7.42F},
    {-3.43F, -1.09F, 1.62F, 3.63F, 5.81F, 8.14F, 10.45F, 12.10F, 14.08F},
    {-0.24F, 2.19F, 5.11F, 7.33F, 10.01F, 12.98F, 15.86F, 17.74F, 20.02F},
    {-0.41F, 2.40F, 6.18F, 10.61F, 13.94F, 17.51F, 20.93F, 23.17F, 25.70F},
};
// clang-format on

}  // namespace ebb::lte
