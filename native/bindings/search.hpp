// What every kind of exact search offers to Python.
#pragma once

#include "bindings/bindings.hpp"
#include "count/search.hpp"
#include "decompose/decomposer.hpp"

namespace satcount {

template <class Domain>
nb::class_<Search<Domain>> bind_search(nb::module_& module, const char* name) {
  using Counter = Search<Domain>;
  return nb::class_<Counter>(module, name)
      .def(
          "restart",
          [](Counter& counter, const Scores& scores) { counter.restart(scores.by_variable); },
          "scores"_a, Unlocked())
      .def(
          "restart_under",
          [](Counter& counter, const std::vector<uint32_t>& codes) {
            std::vector<Lit> cube;
            for (uint32_t code : codes) cube.push_back(Lit::from_code(code));
            counter.restart_under(std::move(cube));
          },
          "codes"_a, Unlocked())
      .def_prop_ro("progress", &Counter::progress)
      .def("run", &Counter::run, "budget"_a, Unlocked())
      .def_prop_ro("peak_cache_bytes", &Counter::peak_cache_bytes)
      .def("limit_cache", &Counter::set_cache_bytes, "bytes"_a)
      .def_prop_ro("statistics", &Counter::statistics, nb::rv_policy::copy);
}

}  // namespace satcount
