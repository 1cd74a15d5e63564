#pragma once

#include <memory>

namespace ebb::enb {

/// The threads that do the work: one oneTBB arena, which the eNB's graph and a simulation's UEs share.
class Workers {
 public:
  enum class Caller {
    helps,  ///< The calling thread is one of the threads, as in lockstep.
    waits,  ///< It is busy with the radio, as in real time.
  };

  /// With 0 threads, one a core.
  Workers(int threads, Caller caller);
  ~Workers();

  int threads() const;
  /// The calling task's place in the arena, below places(). No two running tasks have the same.
  static int current();
  int places() const;

  /// Runs `task()` inside the arena.
  template <class Task>
  void execute(const Task& task) {
    for_each(1, [&task](int /*index*/) { task(); });
  }
  /// Runs `task(i)` in parallel for each i below `count`, and waits for all.
  template <class Task>
  void for_each(int count, const Task& task) {
    run(count, &task, [](const void* erased, int index) { (*static_cast<const Task*>(erased))(index); });
  }

 private:
  void run(int count, const void* task, void (*call)(const void*, int));

  struct Arena;
  std::unique_ptr<Arena> arena_;
};

}  // namespace ebb::enb
