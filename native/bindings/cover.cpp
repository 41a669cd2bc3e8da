#include "bindings/bindings.hpp"
#include "cover/bound.hpp"
#include "cover/builder.hpp"
#include "cover/shrinker.hpp"
#include "sat/assumption_solver.hpp"

namespace satcount {

void bind_cover(nb::module_& module) {
  using Assuming = AssumptionSolver;
  nb::class_<Assuming>(module, "AssumptionSolver")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def("assume", &Assuming::assume, "literals"_a, Unlocked())
      .def("solve", &Assuming::solve, "budget"_a, Unlocked())
      .def("core", &Assuming::core, Unlocked())
      .def("variables", &Assuming::variables)
      .def("start_backbone", &Assuming::start_backbone, "variables"_a, Unlocked())
      .def("find_backbone", &Assuming::find_backbone, "budget"_a, Unlocked())
      .def("backbone", &Assuming::backbone);

  nb::class_<Cover>(module, "Cover")
      .def(nb::init<const Problem&, size_t, size_t, uint64_t, Meter&>(), "problem"_a, "num_free"_a,
           "tuple_size"_a, "seed"_a, "meter"_a, nb::keep_alive<1, 6>(), Unlocked())
      .def_prop_ro("size", [](const Cover& cover) { return cover.best.size(); })
      .def("values", [](const Cover& cover) { return to_bytes(cover.best_values()); })
      .def("bound_by_independence", &bound_by_independence, Unlocked());
  nb::class_<CoverBuilder>(module, "CoverBuilder")
      .def(nb::init<Cover&>(), "cover"_a, nb::keep_alive<1, 2>())
      .def("run", &CoverBuilder::run, "budget"_a, Unlocked())
      .def("estimate_coverage", &CoverBuilder::estimate_coverage, "num_tuples"_a, Unlocked());
  nb::class_<CoverShrinker>(module, "CoverShrinker")
      .def(nb::init<Cover&>(), "cover"_a, nb::keep_alive<1, 2>(), Unlocked())
      .def("run", &CoverShrinker::run, "budget"_a, "fewest_rows"_a, Unlocked());
  nb::class_<ExclusiveTuples>(module, "ExclusiveTuples")
      .def(nb::init<Cover&>(), "cover"_a, nb::keep_alive<1, 2>())
      .def("improve", &ExclusiveTuples::improve, "num_candidates"_a, "budget"_a, Unlocked());
}

}  // namespace satcount
