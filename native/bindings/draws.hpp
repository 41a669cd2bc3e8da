// Binding a sampler whose draws are weighed as shares of a bound.
#pragma once

#include "bindings/bindings.hpp"

namespace satcount {

template <class Sampler, class Proposal>
nb::class_<Sampler> bind_draws(nb::module_& module, const char* name) {
  return nb::class_<Sampler>(module, name)
      .def(nb::init<const Proposal&, uint64_t, Meter&>(), "proposal"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def("run", &Sampler::run, "draws"_a, "budget"_a, Unlocked())
      .def_prop_ro("draws", &Sampler::draws)
      .def_prop_ro("sum", [](const Sampler& own) { return to_python(own.sum()); })
      .def_prop_ro("sum_of_squares",
                   [](const Sampler& own) { return to_python(own.sum_of_squares()); });
}

}  // namespace satcount
