#include "bindings/lock.hpp"

#include <chrono>
#include <optional>
#include <thread>
#include <utility>

#include "bindings/memory.hpp"

namespace satcount {

namespace {

// Before 3.14, an interpreter that is exiting ends any daemon thread that asks for the lock, by
// unwinding its stack. That aborts the process at the first destructor, so the thread is parked
// instead, as later versions do themselves. `call` throws nothing of its own.
template <class Call>
auto or_park(Call&& call) {
  try {
    return call();
  } catch (...) {
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

}  // namespace

Released::Released() : state_(PyEval_SaveThread()) { guard_allocations(true); }

Released::~Released() {
  guard_allocations(false);
  or_park([&] { PyEval_RestoreThread(state_); });
}

void call_back(nanobind::handle function) {
  const bool was_guarded = guard_allocations(false);
  const PyGILState_STATE state = or_park([] { return PyGILState_Ensure(); });
  std::optional<nanobind::python_error> error;
  if (PyObject* result = or_park([&] { return PyObject_CallNoArgs(function.ptr()); }))
    Py_DECREF(result);
  else
    error.emplace();
  PyGILState_Release(state);
  guard_allocations(was_guarded);
  if (error) throw std::move(*error);
}

}  // namespace satcount
