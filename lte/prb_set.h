#pragma once

#include <bit>
#include <cstdint>

namespace ebb::lte {

/// Consecutive PRBs.
struct PrbRange {
  int start = 0;
  int count = 0;

  constexpr int end() const { return start + count; }
  constexpr bool operator==(const PrbRange&) const = default;
};

/// Any set of a carrier's PRBs.
class PrbSet {
 public:
  constexpr PrbSet() = default;
  constexpr explicit PrbSet(PrbRange range) : word_(((Word{1} << range.count) - 1) << range.start) {}

  constexpr void insert(int prb) { word_ |= Word{1} << prb; }
  constexpr bool contains(int prb) const { return (word_ >> prb & 1) != 0; }
  constexpr bool empty() const { return word_ == 0; }
  constexpr int count() const { return std::popcount(low()) + std::popcount(high()); }
  /// The lowest PRB of a set that is not empty.
  constexpr int first() const { return low() != 0 ? std::countr_zero(low()) : 64 + std::countr_zero(high()); }
  constexpr bool overlaps(PrbSet other) const { return (word_ & other.word_) != 0; }

  constexpr PrbSet operator|(PrbSet other) const { return PrbSet(word_ | other.word_); }
  constexpr PrbSet operator&(PrbSet other) const { return PrbSet(word_ & other.word_); }
  constexpr PrbSet operator-(PrbSet other) const { return PrbSet(word_ & ~other.word_); }
  constexpr PrbSet& operator|=(PrbSet other) { return *this = *this | other; }
  constexpr PrbSet& operator-=(PrbSet other) { return *this = *this - other; }
  constexpr bool operator==(const PrbSet&) const = default;

 private:
  __extension__ using Word = unsigned __int128;

  constexpr explicit PrbSet(Word word) : word_(word) {}
  constexpr uint64_t low() const { return static_cast<uint64_t>(word_); }
  constexpr uint64_t high() const { return static_cast<uint64_t>(word_ >> 64); }

  Word word_ = 0;
};

}  // namespace ebb::lte
