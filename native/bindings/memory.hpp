// A ceiling on the process's resident size that allocations obey. A poll every 20 ms would come too
// late for one large allocation. It works on Linux; elsewhere the polls have to do.
#pragma once

#include <cstdint>

namespace satcount {

// 0 where that is not known.
uint64_t resident_bytes();

// Hands the allocator's free memory back to the system.
void release_memory();

// For this thread; 0 is no ceiling. Returns the earlier one.
uint64_t set_memory_ceiling(uint64_t bytes);

// Only kernels are prepared for an allocation to fail. Returns the earlier setting.
bool guard_allocations(bool is_on);

}  // namespace satcount
