#include "bindings/bindings.hpp"
#include "bit_parallel/uniform_trials.hpp"
#include "cells/cell_enumeration.hpp"
#include "cells/cell_solver.hpp"
#include "cells/heaviest.hpp"
#include "simplify/derive.hpp"

namespace satcount {

void bind_cells(nb::module_& module) {
  nb::class_<HashRows>(module, "HashRows")
      .def(nb::init<size_t>(), "width"_a)
      .def("__len__", &HashRows::size)
      .def(
          "append", [](HashRows& hash, const nb::bytes& rows) { hash.append(view(rows)); },
          "rows"_a);

  module.def("cell_of", &cell_of, "problem"_a, "hash"_a, "level"_a, "meter"_a, Unlocked());
  module.def("heaviest_in_cell", &heaviest_in_cell, "problem"_a, "hash"_a, "level"_a, "meter"_a,
             Unlocked());
  module.def("conditioned", &conditioned, "problem"_a, "literals"_a, "meter"_a, Unlocked());
  module.def("power", &power, "problem"_a, "copies"_a, "meter"_a, Unlocked());

  nb::class_<CellSolver>(module, "CellSolver")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def("new_hash", &CellSolver::new_hash, Unlocked())
      .def("count", &CellSolver::count, "hash"_a, "level"_a, "limit"_a, "budget"_a, Unlocked())
      .def("known", &CellSolver::known, "hash"_a, "level"_a, Unlocked())
      .def(
          "models",
          [](CellSolver& solver, const HashRows& hash, size_t level) {
            return to_memoryview(unlocked([&] { return solver.models(hash, level); }));
          },
          nb::sig("def models(self, hash: HashRows, level: int, /) -> memoryview"));

  module.attr("LOG_LANES") = Lanes::log_count;
  nb::class_<BitEvaluator>(module, "BitEvaluator")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def_prop_ro("is_complete", &BitEvaluator::is_complete)
      .def_prop_ro("program_size", &BitEvaluator::program_size);

  nb::class_<CellEnumeration>(module, "CellEnumeration")
      .def(nb::init<BitEvaluator&, const HashRows&, size_t>(), "evaluator"_a, "hash"_a, "level"_a,
           nb::keep_alive<1, 2>(), Unlocked())
      .def("count", &CellEnumeration::count, "limit"_a, "budget"_a, Unlocked())
      .def_prop_ro("found", &CellEnumeration::found)
      .def_prop_ro("progress", &CellEnumeration::progress);

  nb::class_<Strata>(module, "Strata")
      .def(nb::init<const Problem&, double, uint64_t, Meter&>(), "problem"_a, "rare_chance"_a,
           "budget"_a, "meter"_a, Unlocked())
      .def_prop_ro("share", [](const Strata& strata) { return to_python(strata.share()); })
      .def_prop_ro("size", &Strata::size);

  nb::class_<UniformTrials>(module, "UniformTrials")
      .def(nb::init<BitEvaluator&, uint64_t>(), "evaluator"_a, "seed"_a, nb::keep_alive<1, 2>())
      .def("follow_weights", &UniformTrials::follow_weights, "problem"_a)
      .def("confine_to", &UniformTrials::confine_to, "strata"_a, nb::keep_alive<1, 2>())
      .def("run", &UniformTrials::run, "wanted"_a, "most_trials"_a, "budget"_a, Unlocked())
      .def_prop_ro("trials", &UniformTrials::trials)
      .def_prop_ro("settled", &UniformTrials::settled)
      .def_prop_ro("hits", &UniformTrials::hits);
}

}  // namespace satcount
