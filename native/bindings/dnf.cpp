#include "bindings/source.hpp"
#include "dnf/cell.hpp"
#include "dnf/coverage.hpp"
#include "dnf/lane_trials.hpp"

namespace satcount {

void bind_dnf(nb::module_& module) {
  nb::class_<Dnf>(module, "Dnf")
      .def_prop_ro("num_cubes", [](const Dnf& dnf) { return dnf.cubes.size(); })
      .def_prop_ro("total", [](const Dnf& dnf) { return to_python(dnf.total); })
      .def_prop_ro("total_weight", [](const Dnf& dnf) { return to_python(dnf.total_weight); })
      .def_prop_ro("sum", [](const Dnf& dnf) { return to_python(dnf.sum); })
      .def_prop_ro("largest", [](const Dnf& dnf) { return to_python(dnf.largest); })
      .def_ro("satisfiable", &Dnf::satisfiable)
      .def("count_in_cell", &count_in_cell, "dimension"_a, "limit"_a, "seed"_a, "meter"_a,
           Unlocked());
  bind_loader<load_dnf>(module, "load_dnf", "Dnf");
  module.def(
      "negated_cubes",
      [](const IntBuffer& cubes, const std::optional<IntBuffer>& shown,
         const std::vector<int32_t>& assumed, Meter& meter) {
        return to_memoryview(
            unlocked([&] { return negated_cubes(view(cubes), view(shown), assumed, meter); }));
      },
      "cubes"_a, "shown"_a.none(), "assumed"_a, "meter"_a,
      nb::sig("def negated_cubes(cubes: memoryview, shown: memoryview | None, assumed: "
              "collections.abc.Sequence[int], meter: Meter) -> memoryview"));

  nb::enum_<TrialKind>(module, "TrialKind")
      .value("plain", TrialKind::plain)
      .value("first_cube", TrialKind::first_cube)
      .value("first_cube_in_cell", TrialKind::first_cube_in_cell);
  nb::class_<LaneTrials>(module, "LaneTrials")
      .def(nb::init<const Dnf&, TrialKind, uint64_t, Meter&>(), "dnf"_a, "kind"_a, "seed"_a,
           "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 5>(), Unlocked())
      .def("run", &LaneTrials::run, "wanted"_a, "most_trials"_a, "budget"_a, Unlocked())
      .def_prop_ro("trials", &LaneTrials::trials)
      .def_prop_ro("hits", &LaneTrials::hits);
  nb::class_<Coverage>(module, "Coverage")
      .def(nb::init<const Dnf&, uint64_t, Meter&>(), "dnf"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def("finished_in", &Coverage::finished_in, "tries"_a, Unlocked())
      .def("samples_to_reach", &Coverage::samples_to_reach, "sum"_a, Unlocked())
      .def("sum_of", &Coverage::sum_of, "samples"_a, Unlocked())
      .def("spread_of", &Coverage::spread_of, "pairs"_a, Unlocked());
}

}  // namespace satcount
