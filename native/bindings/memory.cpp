#include "bindings/memory.hpp"

#include <cstdio>
#include <new>
#include <utility>

#ifdef __linux__
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace satcount {

namespace {

struct Guard {
  uint64_t ceiling = 0;
  uint64_t unchecked = 0;  // bytes allocated since the last look at the resident size
  bool is_on = false;
};

thread_local Guard guard;

[[maybe_unused]] void admit(size_t bytes) {
  Guard& own = guard;
  if (!own.ceiling || !own.is_on || (own.unchecked += bytes) < own.ceiling / 64) return;
  own.unchecked = 0;
  if (resident_bytes() + bytes <= own.ceiling) return;
  release_memory();
  if (resident_bytes() + bytes > own.ceiling) throw std::bad_alloc();
}

}  // namespace

uint64_t resident_bytes() {
  unsigned long long pages = 0;
#ifdef __linux__
  if (const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC); file >= 0) {
    char text[128] = {};
    if (read(file, text, sizeof(text) - 1) > 0) std::sscanf(text, "%*u %llu", &pages);
    close(file);
  }
  pages *= static_cast<unsigned long long>(sysconf(_SC_PAGESIZE));
#endif
  return pages;
}

void release_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

uint64_t set_memory_ceiling(uint64_t bytes) { return std::exchange(guard.ceiling, bytes); }

bool guard_allocations(bool is_on) { return std::exchange(guard.is_on, is_on); }

}  // namespace satcount

// The linker sends this module's calls of `new` here, and no other library's; see CMakeLists.txt.
#ifdef SATCOUNT_WRAPS_NEW
namespace {

// Large tables are read at random, and with small pages nearly every read would miss the TLB.
void* on_huge_pages(void* block, size_t bytes) {
  constexpr uintptr_t page = 2 << 20;
  if (bytes < 2 * page) return block;
  const auto start = reinterpret_cast<uintptr_t>(block), first = (start + page - 1) / page * page;
  madvise(reinterpret_cast<void*>(first), (start + bytes - first) / page * page, MADV_HUGEPAGE);
  return block;
}

}  // namespace

extern "C" {

void* __real__Znwm(size_t);
void* __real__Znam(size_t);
void* __real__ZnwmSt11align_val_t(size_t, std::align_val_t);

void* __wrap__Znwm(size_t bytes) {
  satcount::admit(bytes);
  return on_huge_pages(__real__Znwm(bytes), bytes);
}

void* __wrap__Znam(size_t bytes) {
  satcount::admit(bytes);
  return on_huge_pages(__real__Znam(bytes), bytes);
}

void* __wrap__ZnwmSt11align_val_t(size_t bytes, std::align_val_t alignment) {
  satcount::admit(bytes);
  return on_huge_pages(__real__ZnwmSt11align_val_t(bytes, alignment), bytes);
}
}
#endif
