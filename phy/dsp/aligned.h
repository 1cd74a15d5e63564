#pragma once

#include <cstddef>
#include <cstring>
#include <new>
#include <vector>

namespace ebb::phy {

/// A cache line, and the widest vector.
inline constexpr size_t kAlignment = 64;

/// Starts on a cache line and leaves two vectors of zeroed slack at the end, so that a kernel may finish with a
/// whole vector.
template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class U>
  constexpr explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(size_t count) {
    const size_t bytes = count * sizeof(T);
    void* memory = ::operator new (bytes + kSlack, std::align_val_t{kAlignment});
    std::memset(static_cast<char*>(memory) + bytes, 0, kSlack);
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, size_t /*count*/) { ::operator delete (memory, std::align_val_t{kAlignment}); }

  bool operator==(const AlignedAllocator&) const = default;

 private:
  static constexpr size_t kSlack = 2 * kAlignment;
};

/// Sized at start-up, never on the TTI path.
template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

}  // namespace ebb::phy
