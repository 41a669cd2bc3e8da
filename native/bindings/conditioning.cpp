#include "conditioning/conditioning.hpp"

#include <nanobind/stl/array.h>

#include "bindings/bindings.hpp"
#include "decompose/decomposer.hpp"

namespace satcount {

void bind_conditioning(nb::module_& module) {
  nb::class_<Conditioning>(module, "Conditioning")
      .def(
          "__init__",
          [](Conditioning* self, const Problem& problem, const Scores& scores, uint64_t seed,
             Meter& meter) { new (self) Conditioning(problem, scores.by_variable, seed, meter); },
          "problem"_a, "scores"_a, "seed"_a, "meter"_a, nb::keep_alive<1, 5>(), Unlocked())
      .def("run", &Conditioning::run, "budget"_a, Unlocked())
      .def_prop_ro("progress", &Conditioning::progress)
      .def_prop_ro("decisions", &Conditioning::decisions)
      .def_prop_ro("hits", &Conditioning::hits)
      .def_prop_ro("bytes_to_come", &Conditioning::bytes_to_come)
      .def_prop_ro("has_model", &Conditioning::has_model)
      .def("rounded",
           [](const Conditioning& own) {
             return to_python(unlocked([&] { return own.rounded(); }));
           })
      .def("modulo", &Conditioning::modulo, "moduli"_a, Unlocked());
}

}  // namespace satcount
