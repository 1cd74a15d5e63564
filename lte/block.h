#pragma once

#include <array>
#include <cassert>
#include <cstdint>
#include <span>

namespace ebb::lte {

/// Valued in bits a symbol, Q_m.
enum class Modulation { qpsk = 2, qam16 = 4, qam64 = 6, qam256 = 8 };
constexpr int bits_per_symbol(Modulation modulation) { return static_cast<int>(modulation); }

/// The largest transport block of one layer on 100 PRBs, with 256QAM.
inline constexpr int kMaxBlockBytes = 97896 / 8;

/// How one transport block is sent.
struct BlockFormat {
  int bits = 0;  ///< The transport block size.
  Modulation modulation = Modulation::qpsk;
  int rv = 0;

  constexpr int bytes() const { return bits / 8; }
};

/// A block's place in the BlockStore of the message that names it.
struct BlockRef {
  int offset = 0;
  int size = 0;
};

/// The transport blocks of one subframe. A message carries its own, so nothing that it points to can change
/// while it is in flight.
class BlockStore {
 public:
  BlockRef allocate(int size) {
    assert(used_ + size <= kCapacity);
    const BlockRef ref{used_, size};
    used_ += size;
    return ref;
  }
  void clear() { used_ = 0; }

  std::span<uint8_t> operator[](BlockRef ref) { return std::span(bytes_).subspan(ref.offset, ref.size); }
  std::span<const uint8_t> operator[](BlockRef ref) const {
    return std::span(bytes_).subspan(ref.offset, ref.size);
  }

 private:
  static constexpr int kCapacity = 3 * kMaxBlockBytes;

  std::array<uint8_t, kCapacity> bytes_{};
  int used_ = 0;
};

}  // namespace ebb::lte
