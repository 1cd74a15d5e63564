#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <type_traits>

namespace ebb::rlc {

/// An array that is left as the allocator gave it, so that its pages cost nothing until they are written.
template <class T>
class Storage {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  explicit Storage(int size) : items_(static_cast<T*>(::operator new(sizeof(T) * size))), size_(size) {}
  T* data() const { return items_.get(); }
  T& operator[](int64_t i) const { return data()[i]; }
  int size() const { return size_; }

 private:
  struct Free {
    void operator()(T* items) const { ::operator delete(items); }
  };
  std::unique_ptr<T, Free> items_;
  int size_;
};

/// A bounded queue whose items keep the index that they were given, counted from 0 and never wrapping. Whenever
/// it is empty it starts again at the front of its memory, so a quiet one touches little.
template <class T>
class Ring {
 public:
  explicit Ring(int capacity) : items_(static_cast<int>(std::bit_ceil<unsigned>(capacity))) {}

  void clear() { first_ = end_ = origin_ = 0; }
  int64_t first() const { return first_; }
  int64_t end() const { return end_; }
  bool empty() const { return first_ == end_; }
  int room() const { return items_.size() - static_cast<int>(end_ - first_); }

  T& operator[](int64_t index) { return items_[held(index)]; }
  const T& operator[](int64_t index) const { return items_[held(index)]; }

  void push(const T& item) { push(std::span(&item, 1)); }
  void push(std::span<const T> items) {
    assert(std::ssize(items) <= room());
    const int64_t head = std::min<int64_t>(std::ssize(items), items_.size() - place(end_));
    std::copy_n(items.begin(), head, &items_[place(end_)]);
    std::copy(items.begin() + head, items.end(), items_.data());
    end_ += std::ssize(items);
  }
  void copy(int64_t from, std::span<T> to) const {
    const int64_t head = std::min<int64_t>(std::ssize(to), items_.size() - held(from));
    std::copy_n(items_.data(), std::ssize(to) - head, std::copy_n(&items_[place(from)], head, to.begin()));
  }
  /// `index` may lie beyond the end, which then moves there.
  void drop_before(int64_t index) {
    first_ = index;
    if (first_ >= end_) origin_ = end_ = first_;
  }

 private:
  int64_t place(int64_t index) const { return (index - origin_) & (items_.size() - 1); }
  int64_t held(int64_t index) const {
    assert(first_ <= index && index < end_);
    return place(index);
  }

  Storage<T> items_;
  int64_t first_ = 0;
  int64_t end_ = 0;
  int64_t origin_ = 0;
};

}  // namespace ebb::rlc
