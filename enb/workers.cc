#include "enb/workers.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <latch>

namespace ebb::enb {

struct Workers::Arena {
  Arena(int count, bool caller_helps)
      : threads(count),
        limit(tbb::global_control::max_allowed_parallelism, caller_helps ? count : count + 1),
        arena(count, caller_helps ? 1 : 0) {
    if (!caller_helps) start_threads();
  }

  /// oneTBB would start them only when there is work, which is too late in real time. They also take their
  /// scheduling priority from the thread that starts them.
  void start_threads() {
    const auto all_here = std::make_shared<std::latch>(threads);
    for (int i = 0; i < threads; ++i) arena.enqueue([all_here] { all_here->arrive_and_wait(); });
    all_here->wait();
  }

  int threads;
  /// By itself oneTBB starts one thread fewer than there are cores, counting on the caller's.
  tbb::global_control limit;
  tbb::task_arena arena;
};

Workers::Workers(int threads, Caller caller)
    : arena_(std::make_unique<Arena>(threads > 0 ? threads : tbb::info::default_concurrency(),
                                     caller == Caller::helps)) {}

Workers::~Workers() = default;

int Workers::threads() const { return arena_->threads; }

// oneTBB gives even an arena of one thread two places, and a worker may take either.
int Workers::places() const { return std::max(2, threads()); }

int Workers::current() { return tbb::this_task_arena::current_thread_index(); }

void Workers::run(int count, const void* task, void (*call)(const void*, int)) {
  arena_->arena.execute([&] {
    if (count == 1) {
      call(task, 0);
    } else {
      tbb::parallel_for(0, count, [&](int index) { call(task, index); });
    }
  });
}

}  // namespace ebb::enb
