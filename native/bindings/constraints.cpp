// Constraint problems, layered diagrams, and the bound and the draws for all-different groups.

#include "bindings/draws.hpp"
#include "bindings/form.hpp"
#include "bindings/source.hpp"
#include "constraints/matchings.hpp"
#include "constraints/top_down.hpp"

namespace satcount {

namespace {

using Longs = nb::ndarray<const int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void bind_diagrams(nb::module_& module) {
  bind_form<Diagram>(module, "Diagram")
      .def_ro("is_empty", &Diagram::is_empty)
      .def("reduce", &Diagram::reduce, "meter"_a, Unlocked())
      .def(
          "num_paths",
          [](const Diagram& diagram, Meter& meter) {
            return to_python(unlocked([&] { return diagram.num_paths(meter); }));
          },
          "meter"_a);
  module.def("true_circuit", [] {
    Circuit gates;
    gates.add_and({});
    return gates;
  });
  nb::class_<DiagramBuilder>(module, "DiagramBuilder")
      .def("run", &DiagramBuilder::run, "budget"_a, Unlocked())
      .def("take", [](DiagramBuilder& builder) { return std::move(builder.result()); })
      .def_prop_ro("bytes", &DiagramBuilder::bytes)
      .def_prop_ro("progress", &DiagramBuilder::progress)
      .def("forecast", &DiagramBuilder::forecast)
      .def("most_ticks", &DiagramBuilder::most_ticks);
}

void bind_matchings(nb::module_& module) {
  nb::class_<Matchings>(module, "Matchings")
      .def(
          "__init__",
          [](Matchings* self, const Csp& csp, const std::vector<int32_t>& literals,
             const std::vector<double>& weights,
             Meter& meter) { new (self) Matchings(csp, literals, weights, meter); },
          "csp"_a, "literals"_a, "weights"_a, "meter"_a, nb::keep_alive<1, 2>(), Unlocked())
      .def_prop_ro("log_bound", &Matchings::log_bound)
      .def_prop_ro("covered_share", &Matchings::covered_share)
      .def_prop_ro("can_draw", &Matchings::can_draw);
  bind_draws<MatchingSampler, Matchings>(module, "MatchingSampler")
      .def("fill", &MatchingSampler::fill, "wanted"_a, "budget"_a, Unlocked())
      .def(
          "take", [](MatchingSampler& sampler) { return to_memoryview(sampler.take()); },
          nb::sig("def take(self) -> memoryview"));
}

}  // namespace

void bind_constraints(nb::module_& module) {
  bind_diagrams(module);
  nb::class_<Csp>(module, "Csp")
      .def_prop_ro("num_vars", &Csp::num_vars)
      .def_ro("unsatisfiable", &Csp::unsatisfiable)
      .def_ro("is_projected", &Csp::is_projected)
      .def_ro("is_settled", &Csp::is_settled)
      .def_prop_ro("structured_share", &Csp::structured_share);
  module.def(
      "recover_csp",
      [](uint32_t num_vars, const IntBuffer& clauses, const IntBuffer& xors,
         const std::optional<IntBuffer>& shown, const std::vector<int32_t>& assumed,
         const Longs& linears, uint32_t num_own, uint64_t budget, Meter& meter) {
        const Source source{num_vars, view(clauses), view(xors), view(shown), assumed, {}, {}};
        return recover_csp(
            read_constraints(source, {linears.data(), linears.size()}, num_own, meter), budget,
            meter);
      },
      "num_vars"_a, "clauses"_a, "xors"_a, "shown"_a.none(), "assumed"_a, "linears"_a, "num_own"_a,
      "budget"_a, "meter"_a, Unlocked(),
      nb::sig("def recover_csp(num_vars: int, clauses: memoryview, xors: memoryview, "
              "shown: memoryview | None, assumed: collections.abc.Sequence[int], "
              "linears: memoryview, num_own: int, budget: int, meter: Meter) -> Csp"));
  module.def("promising_orders", &promising_orders, "csp"_a, "budget"_a, "meter"_a, Unlocked());
  nb::class_<TopDown, DiagramBuilder>(module, "TopDown")
      .def(nb::init<const Csp&, std::vector<Var>, Meter&>(), "csp"_a, "order"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked());
  bind_matchings(module);
}

}  // namespace satcount
