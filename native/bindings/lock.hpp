// Letting go of the interpreter's lock, and taking it back.
#pragma once

#include <nanobind/nanobind.h>

namespace satcount {

// Kernels run under this guard. While it lives, their allocations obey the thread's memory ceiling.
class Released {
 public:
  Released();
  ~Released();
  Released(const Released&) = delete;

 private:
  PyThreadState* state_;
};

// Calls a Python function from a kernel, whether or not the thread holds the lock.
void call_back(nanobind::handle function);

}  // namespace satcount
