#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <initializer_list>

namespace ebb::lte {

/// A vector of at most N elements that never allocates.
template <class T, int N>
class Bounded {
 public:
  using value_type = T;
  using const_iterator = const T*;

  constexpr Bounded() = default;
  constexpr Bounded(std::initializer_list<T> items) {
    for (const T& item : items) push_back(item);
  }

  constexpr T& push_back(const T& item) {
    assert(!full());
    return items_[size_++] = item;
  }
  /// Keeps the order of the rest.
  template <class Predicate>
  constexpr void erase_if(Predicate predicate) {
    size_ = static_cast<int>(std::remove_if(begin(), end(), predicate) - begin());
  }
  constexpr void pop_back() { --size_; }
  constexpr void clear() { size_ = 0; }
  constexpr void resize(int size) {
    while (size_ < size) push_back({});
    size_ = size;
  }

  constexpr int size() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr bool full() const { return size_ == N; }
  static constexpr int capacity() { return N; }

  constexpr T& operator[](int i) { return items_[i]; }
  constexpr const T& operator[](int i) const { return items_[i]; }
  constexpr T& back() { return items_[size_ - 1]; }
  constexpr const T& back() const { return items_[size_ - 1]; }
  constexpr T* data() { return items_.data(); }
  constexpr const T* data() const { return items_.data(); }
  constexpr T* begin() { return data(); }
  constexpr const T* begin() const { return data(); }
  constexpr T* end() { return data() + size_; }
  constexpr const T* end() const { return data() + size_; }

  constexpr bool operator==(const Bounded& other) const {
    return std::equal(begin(), end(), other.begin(), other.end());
  }

 private:
  std::array<T, N> items_{};
  int size_ = 0;
};

}  // namespace ebb::lte
