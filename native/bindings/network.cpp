#include "bindings/bindings.hpp"
#include "network/junction.hpp"

namespace satcount {

namespace {

template <class Number>
void bind_junction(nb::module_& module, const char* name) {
  using Bound = Junction<Number>;
  nb::class_<Bound>(module, name)
      .def(
          "__init__",
          [](Bound* self, const Network& network, const Planner& planner, bool keeps_tables,
             uint64_t seed, Meter& meter) {
            new (self) Bound(network, planner.best(), keeps_tables, seed, meter);
          },
          "network"_a, "planner"_a, "keeps_tables"_a, "seed"_a, "meter"_a, nb::keep_alive<1, 2>(),
          nb::keep_alive<1, 6>())
      .def(
          "sum",
          [](Bound& junction) {
            const auto sum = junction.sum();
            return sum ? std::optional(to_python(*sum)) : std::nullopt;
          },
          Unlocked())
      .def_prop_ro("roundings", &Bound::roundings)
      .def("marginals", &Bound::marginals, Unlocked())
      .def(
          "draw",
          [](Bound& junction, size_t how_many, const std::vector<int32_t>& firsts) {
            return to_memoryview(unlocked([&] { return junction.draw(how_many, firsts); }));
          },
          nb::sig("def draw(self, how_many: int, firsts: Sequence[int], /) -> memoryview"));
}

}  // namespace

void bind_network(nb::module_& module) {
  using Entries = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
  nb::class_<Network>(module, "Network")
      .def(
          "__init__",
          [](Network* self, const std::vector<uint32_t>& sizes,
             const std::vector<std::vector<uint32_t>>& scopes, const Entries& entries,
             size_t num_conditional, Meter& meter) {
            Network network(sizes, scopes, {entries.data(), entries.size()}, num_conditional,
                            meter);
            network.prune(meter);
            new (self) Network(std::move(network));
          },
          "sizes"_a, "scopes"_a, "entries"_a, "num_conditional"_a, "meter"_a, Unlocked())
      .def_ro("states", &Network::states);
  nb::class_<Planner>(module, "Planner")
      .def(nb::init<const Network&, Meter&, const std::vector<uint8_t>&>(), "network"_a, "meter"_a,
           "tiers"_a = std::vector<uint8_t>(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(),
           Unlocked())
      .def("improve", &Planner::improve, "budget"_a, Unlocked())
      .def("order", &Planner::order, Unlocked())
      .def_prop_ro("ticks", [](const Planner& planner) { return planner.best().ticks; })
      .def_prop_ro("peak_entries",
                   [](const Planner& planner) { return planner.best().peak_entries; })
      .def_prop_ro("all_entries",
                   [](const Planner& planner) { return planner.best().all_entries; });
  bind_junction<double>(module, "Junction");
  bind_junction<WideFloat>(module, "WideJunction");
}

}  // namespace satcount
