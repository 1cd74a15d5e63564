#pragma once

// A fuzz target defines run() and seeds(). docs/fuzzing.md says how they are used.

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "hex.h"

namespace ebb::fuzz {

using Bytes = std::vector<uint8_t>;

/// Tries one input, and keeps nothing of it for the next.
void run(std::span<const uint8_t> bytes);
/// Good inputs to start from; at least one.
std::vector<Bytes> seeds();

/// Aborts unless it holds.
void require(bool holds, const char* what);

/// Reads an input as a script. Beyond its end it gives zeros.
class Input {
 public:
  explicit Input(std::span<const uint8_t> bytes) : rest_(bytes) {}

  bool empty() const { return rest_.empty(); }
  int byte();
  /// A byte of length, then that many. They are a copy, so that AddressSanitizer sees a read beyond them.
  Bytes chunk();

 private:
  std::span<const uint8_t> rest_;
};

}  // namespace ebb::fuzz
