#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>

namespace ebb::security {

/// A secret of N bytes. It is neither a range nor convertible, so no formatter or stream takes it, and it is
/// wiped when it goes.
template <int N>
class Key {
 public:
  Key() = default;
  explicit Key(std::span<const uint8_t, N> bytes) { std::copy(bytes.begin(), bytes.end(), bytes_.begin()); }
  Key(const Key&) = default;
  Key& operator=(const Key&) = default;
  ~Key() { explicit_bzero(bytes_.data(), N); }

  /// For algorithms alone.
  std::span<const uint8_t, N> reveal() const { return bytes_; }

  /// Takes the same time wherever they differ.
  bool operator==(const Key& other) const {
    int difference = 0;
    for (int i = 0; i < N; ++i) difference |= bytes_[i] ^ other.bytes_[i];
    return difference == 0;
  }

 private:
  std::array<uint8_t, N> bytes_{};
};

using Key128 = Key<16>;
using Key256 = Key<32>;

/// The values are the algorithms' identities (TS 33.401 §5.1.3.2).
enum class Ciphering { eea0 = 0, eea2 = 2 };

}  // namespace ebb::security
