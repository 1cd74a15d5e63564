#include "run/allocations.h"

#include <execinfo.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <iterator>
#include <new>

#include "enb/workers.h"
#include "usrp/simulated_usrp.h"

namespace ebb::test {
namespace {

std::atomic<bool> counting{false};
std::atomic<int64_t> allocations{0};
thread_local bool started_here = false;

/// The first few are printed, for addr2line.
void note_allocation() {
  if (++allocations > 2) return;
  void* frames[10];
  backtrace_symbols_fd(frames, backtrace(frames, std::size(frames)), STDERR_FILENO);
}

[[maybe_unused]] void* allocate(size_t size, std::align_val_t alignment) noexcept {
  if (counting && !in_simulated_usrp() && (started_here || enb::Workers::current() >= 0)) note_allocation();
  void* memory = nullptr;
  if (posix_memalign(&memory, static_cast<size_t>(alignment) < 16 ? 16 : static_cast<size_t>(alignment),
                     size) != 0)
    std::abort();
  return memory;
}

}  // namespace

void start_counting_allocations() {
  started_here = true;
  allocations = 0;
  counting = true;
}

int64_t stop_counting_allocations() {
  counting = false;
  return allocations;
}

}  // namespace ebb::test

// The sanitizers bring operators of their own, which would leave these unpaired; under them nothing is counted.
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
// The standard library's array and nothrow forms call these. Inlined, they look mismatched to GCC.
void* operator new(size_t size) { return ebb::test::allocate(size, {}); }
void* operator new(size_t size, std::align_val_t alignment) { return ebb::test::allocate(size, alignment); }
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t, std::align_val_t) noexcept { std::free(memory); }
#endif
