// Without libFuzzer a target is a test: it runs its seeds, and the same few mutations of them every time.

#include <cstdio>
#include <random>

#include "fuzz/frame.h"

int main() {
  using ebb::fuzz::Bytes;
  constexpr int kMutations = 500;
  const std::vector<Bytes> seeds = ebb::fuzz::seeds();
  ebb::fuzz::require(!seeds.empty(), "the target has seeds");
  for (const Bytes& seed : seeds) ebb::fuzz::run(seed);

  std::mt19937 random(1);
  for (int i = 0; i < kMutations; ++i) {
    Bytes input = seeds[i % seeds.size()];
    for (unsigned edits = 1 + random() % 4; edits > 0 && !input.empty(); --edits) {
      const auto place = input.begin() + random() % input.size();
      switch (random() % 8) {
        case 0:
          input.erase(place, input.end());
          break;
        case 1:
          input.insert(place, random());
          break;
        case 2:
          *place = random();
          break;
        default:
          *place ^= 1 << random() % 8;
      }
    }
    // A copy has no spare room behind it to hide a read beyond its end.
    ebb::fuzz::run(Bytes(input));
  }
  std::printf("%zu seeds and %d mutations ran clean\n", seeds.size(), kMutations);
}
