// What the binding files share. Only this folder knows Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <span>

#include "base/gaussian.hpp"
#include "bindings/lock.hpp"

namespace satcount {

namespace nb = nanobind;
using namespace nb::literals;

// Kernels run without the interpreter's lock; a meter's poll takes it back for a moment.
using Unlocked = nb::call_guard<Released>;

template <class Work>
auto unlocked(Work&& work) {
  const Released released;
  return work();
}

using IntBuffer = nb::ndarray<const int32_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
inline std::span<const int32_t> view(const IntBuffer& buffer) {
  return {buffer.data(), buffer.size()};
}
inline std::string_view view(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

// Hands the numbers to Python as a read-only memoryview, without a copy.
nb::object to_memoryview(std::vector<int32_t> numbers);
nb::int_ to_python(const Integer& number);
// The real and the imaginary part.
inline std::pair<nb::int_, nb::int_> to_python(const Gaussian& number) {
  return {to_python(number.real), to_python(number.imaginary)};
}

// A mantissa and a power of two.
inline std::pair<double, int64_t> to_python(const WideFloat& number) {
  return {number.mantissa(), number.exponent()};
}

inline nb::bytes to_bytes(std::string_view text) { return nb::bytes(text.data(), text.size()); }

template <class Parser>
nb::class_<Parser> bind_parser(nb::module_& module, const char* name) {
  return nb::class_<Parser>(module, name)
      .def(nb::init<Meter&>(), "meter"_a, nb::keep_alive<1, 2>())
      .def(
          "feed",
          [](Parser& parser, const nb::bytes& bytes) {
            const std::string_view text = view(bytes);
            const Released released;
            parser.feed(text);
          },
          "chunk"_a)
      .def("finish", &Parser::finish, Unlocked());
}

void bind_formats(nb::module_& module);
void bind_problem(nb::module_& module);
void bind_cells(nb::module_& module);
void bind_circuit(nb::module_& module);
void bind_codes(nb::module_& module);
void bind_decimate(nb::module_& module);
void bind_dnf(nb::module_& module);
void bind_count(nb::module_& module);
void bind_bottom_up(nb::module_& module);
void bind_conditioning(nb::module_& module);
void bind_proofs(nb::module_& module);
void bind_maximize(nb::module_& module);
void bind_population(nb::module_& module);
void bind_cover(nb::module_& module);
void bind_relax(nb::module_& module);
void bind_sample(nb::module_& module);
void bind_network(nb::module_& module);
void bind_reliability(nb::module_& module);
void bind_constraints(nb::module_& module);
void bind_watchdog(nb::module_& module);

}  // namespace satcount
