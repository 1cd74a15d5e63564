// Tells ThreadSanitizer what oneTBB orders, so that the check works with a libtbb that is not instrumented.
//
// The flow graph's queues and counters are in headers, and so are seen. Unseen is only the scheduler, whose few
// entry points the linker sends here (cmake/tsan.cmake). Each adds the one ordering that oneTBB promises and no
// more, and nothing in ebb's code or oneTBB's headers is suppressed. It is written for oneTBB 2021.8.

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <sanitizer/tsan_interface.h>

#include <array>
#include <cstdlib>

namespace ebb::test {

using namespace tbb::detail::d1;
using Arena = tbb::detail::r1::arena;

namespace {

/// One thread at a time holds a slot of an arena, and with it the scratch memory of that index.
class Slot {
 public:
  Slot() { __tsan_acquire(token_); }
  ~Slot() { __tsan_release(token_); }

 private:
  static inline std::array<uint64_t, 512> tokens_{};
  void* token_ = &tokens_[tbb::detail::r1::execution_slot(nullptr) % tokens_.size()];
};

/// A task runs after all that came before its submission.
class Carrier final : public task {
 public:
  static task* of(task* load) {
    if (load == nullptr) return nullptr;
    auto* carrier = new Carrier(*load);
    __tsan_release(carrier);
    return carrier;
  }

 private:
  explicit Carrier(task& load) : load_(load) {}

  task* execute(execution_data& data) override { return deliver(&task::execute, data); }
  task* cancel(execution_data& data) override { return deliver(&task::cancel, data); }

  task* deliver(task* (task::*action)(execution_data&), execution_data& data) {
    __tsan_acquire(this);
    task& load = load_;
    delete this;
    const Slot slot;
    return of((load.*action)(data));
  }

  task& load_;
};

/// A wait ends after each release of its count, which is the second word of the context.
void acquire(wait_context& context) { __tsan_acquire(reinterpret_cast<uint64_t*>(&context) + 1); }

void* allocate(size_t size) { return std::aligned_alloc(128, (size + 127) / 128 * 128); }

}  // namespace

#define EBB_WRAP(result, name, symbol, ...)                                  \
  result real_##name(__VA_ARGS__) asm("__real__ZN3tbb6detail2r1" symbol);    \
  result wrapped_##name(__VA_ARGS__) asm("__wrap__ZN3tbb6detail2r1" symbol); \
  result wrapped_##name(__VA_ARGS__)

EBB_WRAP(void, spawn, "5spawnERNS0_2d14taskERNS2_18task_group_contextE", task& load,
         task_group_context& group) {
  real_spawn(*Carrier::of(&load), group);
}

EBB_WRAP(void, submit, "6submitERNS0_2d14taskERNS2_18task_group_contextEPNS1_5arenaEm", task& load,
         task_group_context& group, Arena* arena, uintptr_t critical) {
  real_submit(*Carrier::of(&load), group, arena, critical);
}

EBB_WRAP(void, enqueue, "7enqueueERNS0_2d14taskEPNS2_15task_arena_baseE", task& load, task_arena_base* arena) {
  real_enqueue(*Carrier::of(&load), arena);
}

EBB_WRAP(void, wait, "4waitERNS0_2d112wait_contextERNS2_18task_group_contextE", wait_context& context,
         task_group_context& group) {
  real_wait(context, group);
  acquire(context);
}

EBB_WRAP(void, run, "16execute_and_waitERNS0_2d14taskERNS2_18task_group_contextERNS2_12wait_contextES6_",
         task& load, task_group_context& group, wait_context& context, task_group_context& waiting_group) {
  real_run(*Carrier::of(&load), group, context, waiting_group);
  acquire(context);
}

// If the arena is full, another thread makes the call.
EBB_WRAP(void, execute, "7executeERNS0_2d115task_arena_baseERNS2_13delegate_baseE", task_arena_base& arena,
         delegate_base& call) {
  struct Ordered final : delegate_base {
    explicit Ordered(delegate_base& call) : call(call) {}
    bool operator()() const override {
      __tsan_acquire(const_cast<Ordered*>(this));
      const Slot slot;
      const bool result = call();
      __tsan_release(const_cast<Ordered*>(this));
      return result;
    }
    delegate_base& call;
  } ordered(call);
  __tsan_release(&ordered);
  real_execute(arena, ordered);
  __tsan_acquire(&ordered);
}

// oneTBB's pools would hand memory from thread to thread unseen.
EBB_WRAP(void*, new_task, "8allocateERPNS0_2d117small_object_poolEm", small_object_pool*& pool, size_t size) {
  static char unused = 0;
  pool = reinterpret_cast<small_object_pool*>(&unused);
  return allocate(size);
}
EBB_WRAP(void*, new_subtask, "8allocateERPNS0_2d117small_object_poolEmRKNS2_14execution_dataE",
         small_object_pool*& pool, size_t size, const execution_data& /*data*/) {
  return wrapped_new_task(pool, size);
}
EBB_WRAP(void, delete_task, "10deallocateERNS0_2d117small_object_poolEPvmRKNS2_14execution_dataE",
         small_object_pool& /*pool*/, void* memory, size_t /*size*/, const execution_data& /*data*/) {
  std::free(memory);
}
EBB_WRAP(void*, new_aligned, "22cache_aligned_allocateEm", size_t size) { return allocate(size); }
EBB_WRAP(void, delete_aligned, "24cache_aligned_deallocateEPv", void* memory) { std::free(memory); }

}  // namespace ebb::test

// These libraries order their own threads by means that are not seen either. ZeroMQ never calls back, so
// matching it anywhere in a stack hides none of our own accesses; the stream is where its thread prints an
// address.
extern "C" const char* __tsan_default_suppressions() {
  return "called_from_lib:libtbb.so\ncalled_from_lib:libzmq.so\nrace:libzmq.so\nrace:basic_streambuf*xsputn\n";
}
