#include "fuzz/frame.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace ebb::fuzz {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "It does not hold that %s.\n", what);
  std::abort();
}

int Input::byte() {
  if (empty()) return 0;
  const int value = rest_.front();
  rest_ = rest_.subspan(1);
  return value;
}

Bytes Input::chunk() {
  const size_t length = byte();
  const auto bytes = rest_.first(std::min(length, rest_.size()));
  rest_ = rest_.subspan(bytes.size());
  return {bytes.begin(), bytes.end()};
}

}  // namespace ebb::fuzz
