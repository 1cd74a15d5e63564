#pragma once

#include <atomic>
#include <cstddef>
#include <vector>

namespace ebb::core {

/// A bounded queue between one writer and one reader, which may be two threads. Items are filled and read in
/// place, with no lock, wait or allocation.
template <class T>
class Ring {
 public:
  explicit Ring(int capacity) : items_(capacity) {}

  int room() const { return static_cast<int>(items_.size() - (tail_.load() - head_.load())); }

  /// The place to fill before `push`; null if there is no room.
  T* next() { return room() > 0 ? &items_[tail_.load() % items_.size()] : nullptr; }
  void push() { ++tail_; }

  /// The oldest item, which stays until `pop`; null if there is none.
  T* front() { return head_.load() != tail_.load() ? &items_[head_.load() % items_.size()] : nullptr; }
  void pop() { ++head_; }

 private:
  std::vector<T> items_;
  std::atomic<size_t> head_{0};
  std::atomic<size_t> tail_{0};
};

}  // namespace ebb::core
