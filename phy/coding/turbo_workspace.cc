#include "phy/coding/turbo_workspace.h"

namespace ebb::phy {

void TurboLayout::arrange(int block_size, int window_count) {
  if (block_size == size && window_count == windows) return;
  size = block_size;
  windows = window_count;
  rows = size / windows;
  QppRows qpp(qpp_at_least(size), windows);

  // Each pattern is followed by its inverse, long enough to be read from any rotation.
  constexpr int kStride = 3 * kMaxLanes;
  for (int i = 0; i < QppRows::kPeriod; ++i) {
    int16_t* pattern = &patterns[i * kStride];
    int16_t* inverse = pattern + kMaxLanes;
    for (int j = 0; j < windows; ++j) {
      pattern[j] = static_cast<int16_t>(qpp.lane(i, j));
      inverse[pattern[j]] = static_cast<int16_t>(j);
    }
    for (int j = windows; j < kMinLanes; ++j) pattern[j] = pattern[j - windows];
    for (int j = windows; j < 2 * windows + kMinLanes && j < 2 * kMaxLanes; ++j)
      inverse[j] = inverse[j - windows];
  }
  for (int i = 0; i < rows; ++i, qpp.next()) {
    const int pattern = i % QppRows::kPeriod * kStride;
    moves[0][qpp.source_row()] = {static_cast<uint16_t>(i), static_cast<uint16_t>(pattern),
                                  0x1'0001U * qpp.rotation()};
    moves[1][i] = {static_cast<uint16_t>(qpp.source_row()),
                   static_cast<uint16_t>(pattern + kMaxLanes + windows - qpp.rotation()), 0};
  }
}

}  // namespace ebb::phy
