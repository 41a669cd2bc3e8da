#include "bindings/bindings.hpp"
#include "bindings/memory.hpp"

namespace satcount {

nb::object to_memoryview(std::vector<int32_t> numbers) {
  numbers.reserve(1);  // an empty vector has no address
  auto* owned = new std::vector<int32_t>(std::move(numbers));
  const nb::capsule owner(
      owned, [](void* vector) noexcept { delete static_cast<std::vector<int32_t>*>(vector); });
  return nb::ndarray<nb::memview, const int32_t, nb::ndim<1>>(owned->data(), {owned->size()}, owner)
      .cast();
}

// Hexadecimal converts in linear time, and is exempt from Python's limit on digits.
nb::int_ to_python(const Integer& number) {
  PyObject* result = PyLong_FromString(number.to_hex().c_str(), nullptr, 16);
  if (!result) nb::raise_python_error();
  return nb::steal<nb::int_>(result);
}

}  // namespace satcount

NB_MODULE(_native, module) {
  using namespace satcount;
  module.doc() = "The C++ kernels of satcount. Private.";
  // A kernel that a traceback still holds at exit is no leak.
  nb::set_leak_warnings(false);
  module.attr("UNLIMITED") = unlimited;

  nb::class_<Meter>(module, "Meter")
      .def(
          "__init__",
          [](Meter* meter, nb::typed<nb::callable, void()> poll, uint64_t ticks_between_polls) {
            new (meter) Meter([poll] { call_back(poll); }, ticks_between_polls);
          },
          "poll"_a, "ticks_between_polls"_a = 0)
      .def("charge", &Meter::charge, "ticks"_a)
      .def("poll", &Meter::poll)
      .def_prop_ro("ticks", &Meter::ticks);
  module.def("resident_bytes", &resident_bytes);
  module.def("release_memory", &release_memory, Unlocked());
  module.def("set_memory_ceiling", &set_memory_ceiling, "bytes"_a);

  bind_formats(module);
  bind_problem(module);
  bind_cells(module);
  bind_circuit(module);
  bind_codes(module);
  bind_count(module);
  bind_proofs(module);
  bind_relax(module);
  bind_cover(module);
  bind_population(module);
  bind_bottom_up(module);
  bind_conditioning(module);
  bind_dnf(module);
  bind_decimate(module);
  bind_sample(module);
  bind_network(module);
  bind_maximize(module);
  bind_constraints(module);
  bind_reliability(module);
  bind_watchdog(module);
}
