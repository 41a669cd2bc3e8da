// Fault trees, graphs, and what reliability asks of a circuit.

#include <nanobind/stl/unique_ptr.h>

#include "bindings/draws.hpp"
#include "bindings/form.hpp"
#include "gates/gate_compiler.hpp"
#include "graphs/cut_diagram.hpp"
#include "graphs/outages.hpp"

namespace satcount {

namespace {

void bind_graphs(nb::module_& module) {
  nb::class_<Sweep>(module, "Sweep")
      .def(
          "__init__",
          [](Sweep* self, uint32_t num_nodes, std::vector<std::pair<uint32_t, uint32_t>> links,
             std::vector<uint32_t> terminals, bool is_directed, Meter& meter) {
            new (self)
                Sweep({num_nodes, std::move(links), std::move(terminals), is_directed}, meter);
          },
          "num_nodes"_a, "links"_a, "terminals"_a, "is_directed"_a, "meter"_a, Unlocked())
      .def_prop_ro("fits", &Sweep::fits)
      .def_prop_ro("words", &Sweep::words);
  nb::class_<CutDiagram, DiagramBuilder>(module, "CutDiagram")
      .def(nb::init<const Sweep&, const std::vector<int32_t>&, Meter&>(), "sweep"_a, "assumed"_a,
           "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>());
  nb::class_<Outages>(module, "Outages")
      .def(nb::init<const Sweep&, const std::vector<std::pair<double, double>>&, size_t, Meter&>(),
           "sweep"_a, "weights"_a, "width"_a, "meter"_a, nb::keep_alive<1, 2>(), Unlocked())
      .def_prop_ro("log_bound", &Outages::log_bound)
      .def_prop_ro("log_lower", &Outages::log_lower);
  bind_draws<OutageSampler, Outages>(module, "OutageSampler");
}

}  // namespace

void bind_reliability(nb::module_& module) {
  bind_graphs(module);
  nb::class_<GateGraph>(module, "GateGraph")
      .def(
          "__init__",
          [](GateGraph* self, uint32_t num_variables, const IntBuffer& gates,
             const std::vector<int32_t>& required,
             Meter& meter) { new (self) GateGraph(num_variables, view(gates), required, meter); },
          Unlocked(),
          nb::sig("def __init__(self, num_variables: int, gates: memoryview, required: "
                  "collections.abc.Sequence[int], meter: Meter, /) -> None"));
  bind_form<ModuleBdds>(module, "ModuleBdds").def_prop_ro("is_empty", &ModuleBdds::is_empty);
  nb::class_<GateCompiler>(module, "GateCompiler")
      .def(nb::init<const GateGraph&, double, Meter&>(), "graph"_a, "rival_share"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def("run", &GateCompiler::run, "budget"_a, Unlocked())
      .def("take", &GateCompiler::take, nb::keep_alive<0, 1>())
      .def_prop_ro("bytes", &GateCompiler::bytes)
      .def_prop_ro("progress", &GateCompiler::progress);
}

}  // namespace satcount
