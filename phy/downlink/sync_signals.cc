#include "phy/downlink/sync_signals.h"

#include <bit>

namespace ebb::phy {
namespace {

constexpr int kHalfLength = kSyncLength / 2;

/// Bit i is x(i), where x(i + 5) is the sum of those x(i + t) for which `taps` has bit t.
constexpr uint32_t m_sequence(uint32_t taps) {
  uint32_t x = 1U << 4;
  for (int i = 0; i + 5 < kHalfLength; ++i) x |= (std::popcount(x >> i & taps) & 1U) << (i + 5);
  return x;
}

constexpr uint32_t kS = m_sequence(0b00101);
constexpr uint32_t kC = m_sequence(0b01001);
constexpr uint32_t kZ = m_sequence(0b10111);

constexpr uint64_t at(uint32_t sequence, int i) { return sequence >> (i % kHalfLength) & 1; }

}  // namespace

SyncSequence pss_sequence(int sector) {
  constexpr std::array kRoots = {25, 29, 34};
  SyncSequence sequence;
  for (int n = 0; n < kSyncLength; ++n) {
    const int m = n < kHalfLength ? n : n + 1;  // The element that would fall on DC is left out.
    sequence[n] = phasor(-kRoots[sector] * m * (m + 1) / 126.0);
  }
  return sequence;
}

uint64_t sss_signs(int pci, int half_frame) {
  const int group = pci / kSectors;
  const int sector = pci % kSectors;
  const int q_prime = group / 30;
  const int q = (group + q_prime * (q_prime + 1) / 2) / 30;
  const int m_prime = group + q * (q + 1) / 2;
  const int m0 = m_prime % kHalfLength;
  const int m1 = (m0 + m_prime / kHalfLength + 1) % kHalfLength;
  const int even_shift = half_frame == 0 ? m0 : m1;
  const int odd_shift = half_frame == 0 ? m1 : m0;

  uint64_t signs = 0;
  for (int n = 0; n < kHalfLength; ++n) {
    signs |= (at(kS, n + even_shift) ^ at(kC, n + sector)) << 2 * n;
    signs |= (at(kS, n + odd_shift) ^ at(kC, n + sector + 3) ^ at(kZ, n + even_shift % 8)) << (2 * n + 1);
  }
  return signs;
}

SyncSequence sss_sequence(int pci, int half_frame) {
  const uint64_t signs = sss_signs(pci, half_frame);
  SyncSequence sequence;
  for (int n = 0; n < kSyncLength; ++n) sequence[n] = (signs >> n & 1) != 0 ? -1.0F : 1.0F;
  return sequence;
}

}  // namespace ebb::phy
