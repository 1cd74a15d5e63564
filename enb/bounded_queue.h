#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <vector>

namespace ebb::enb {

/// The way off the TTI path: any threads push and one pops, without a lock, a wait or an allocation.
template <class T>
class BoundedQueue {
 public:
  explicit BoundedQueue(int capacity) : cells_(capacity) {}

  /// False if the queue is full.
  bool try_push(const T& item) {
    uint64_t ticket = tail_.load();
    do {
      // A stale ticket may lie before the head; the exchange then fails.
      if (ticket >= head_.load() + cells_.size()) return false;
    } while (!tail_.compare_exchange_weak(ticket, ticket + 1));
    Cell& cell = cells_[ticket % cells_.size()];
    cell.item = item;
    cell.filled.store(true, std::memory_order_release);
    return true;
  }

  std::optional<T> try_pop() {
    Cell& cell = cells_[head_.load() % cells_.size()];
    if (!cell.filled.load(std::memory_order_acquire)) return std::nullopt;
    std::optional<T> item = cell.item;
    cell.filled.store(false, std::memory_order_relaxed);
    ++head_;
    return item;
  }

 private:
  struct Cell {
    std::atomic<bool> filled{false};
    T item{};
  };

  std::vector<Cell> cells_;
  std::atomic<uint64_t> head_{0};
  std::atomic<uint64_t> tail_{0};
};

}  // namespace ebb::enb
