#pragma once

// The buffers that pass between the stages of turbo coding.

#include <array>
#include <cstdint>

#include "phy/coding/qpp.h"
#include "phy/dsp/llr.h"

namespace ebb::phy {

/// The trellis termination adds this many bits to each stream.
inline constexpr int kTailBits = 4;
inline constexpr int kMaxStreamBits = kMaxCodeBlockBits + kTailBits;

/// N elements between margins that kernels may read and overwrite, so that none needs a loop for its last few.
template <class T, int N, int kTrail = 192>
class Padded {
 public:
  T* data() { return storage_.data() + kLead; }
  const T* data() const { return storage_.data() + kLead; }
  T& operator[](int i) { return data()[i]; }
  const T& operator[](int i) const { return data()[i]; }

 private:
  static constexpr int kLead = 64;

  alignas(64) std::array<T, kLead + N + kTrail> storage_;
};

using PackedStream = Padded<uint8_t, packed_bytes(kMaxStreamBits), 384>;
using SoftStream = Padded<Llr, kMaxStreamBits, 576>;

/// d(0), d(1) and d(2) of TS 36.212 §5.1.3.2: the block itself and its two parities, each with its tail.
using TurboCodeword = std::array<PackedStream, 3>;
using SoftCodeword = std::array<SoftStream, 3>;

}  // namespace ebb::phy
