#pragma once

// The matrix of the sub-block interleavers (TS 36.212 §5.1.4.1.1, §5.1.4.2.1): written by rows after some dummy
// bits, and read by columns in a permuted order.

#include <array>
#include <cstdint>

namespace ebb::phy {

inline constexpr int kSubBlockColumns = 32;

/// Table 5.1.4-1, which is its own inverse. Table 5.1.4-2 is the same with its halves swapped.
inline constexpr std::array<uint8_t, kSubBlockColumns> kColumnOrder{0,  16, 8,  24, 4,  20, 12, 28, 2,  18, 10,
                                                                    26, 6,  22, 14, 30, 1,  17, 9,  25, 5,  21,
                                                                    13, 29, 3,  19, 11, 27, 7,  23, 15, 31};

constexpr int sub_block_rows(int bits) { return (bits + kSubBlockColumns - 1) / kSubBlockColumns; }
/// N_D
constexpr int sub_block_dummies(int bits) { return sub_block_rows(bits) * kSubBlockColumns - bits; }

}  // namespace ebb::phy
