#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace ebb::tools::explain {

/// Rising, and each once.
using Numbers = std::vector<int>;

inline bool has(const Numbers& numbers, int number) {
  return std::binary_search(numbers.begin(), numbers.end(), number);
}

inline void insert(Numbers& numbers, int number) {
  if (!has(numbers, number)) numbers.insert(std::lower_bound(numbers.begin(), numbers.end(), number), number);
}

/// The first and last of each stretch without a gap.
inline std::vector<std::pair<int, int>> runs_of(const Numbers& numbers) {
  std::vector<std::pair<int, int>> runs;
  for (const int number : numbers) {
    if (runs.empty() || runs.back().second + 1 != number) runs.emplace_back(number, number);
    runs.back().second = number;
  }
  return runs;
}

}  // namespace ebb::tools::explain
