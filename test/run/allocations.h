#pragma once

#include <cstdint>

namespace ebb::test {

/// Counts calls of operator new, in all its forms, by the calling thread and by the eNB's workers; the threads
/// that write files are left out. All of ebb's allocation goes that way. oneTBB's own tasks come from its
/// pools.
void start_counting_allocations();
int64_t stop_counting_allocations();

}  // namespace ebb::test
