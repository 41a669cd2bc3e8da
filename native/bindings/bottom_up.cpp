#include "bdd/projection.hpp"
#include "bindings/bindings.hpp"
#include "bit_parallel/search.hpp"

namespace satcount {

namespace {

template <class Number>
auto count_of(const Projection& projection) {
  const std::optional<Number> count = unlocked([&] { return projection.count<Number>(); });
  return count ? std::optional(to_python(*count)) : std::nullopt;
}

}  // namespace

void bind_bottom_up(nb::module_& module) {
  nb::class_<Projection>(module, "Projection")
      .def(nb::init<const Problem&, uint32_t, Meter&>(), "problem"_a, "sweeps"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("run", &Projection::run, "budget"_a, Unlocked())
      .def_prop_ro("num_nodes", &Projection::num_nodes)
      .def_prop_ro("progress", &Projection::progress)
      .def("exact_count", &count_of<Gaussian>)
      .def("float_count", &count_of<WideFloat>);
  nb::class_<BitParallelSearch>(module, "BitParallelSearch")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def(
          "forecast",
          [](BitParallelSearch& search, uint64_t seed, uint64_t budget) {
            const auto found = unlocked([&] { return search.forecast(seed, budget); });
            return found ? std::optional(std::pair(found->ticks, to_python(found->count)))
                         : std::nullopt;
          },
          "seed"_a, "budget"_a)
      .def("run", &BitParallelSearch::run, "budget"_a, Unlocked())
      .def(
          "restart_on",
          [](BitParallelSearch& search, const nb::bytes& part) { search.restart_on(view(part)); },
          "part"_a)
      .def("forget_models", &BitParallelSearch::forget_models)
      .def("open_part",
           [](const BitParallelSearch& search) {
             return to_bytes(unlocked([&] { return search.open_part(); }));
           })
      .def("give_half",
           [](BitParallelSearch& search) {
             const auto half = unlocked([&] { return search.give_half(); });
             return half ? std::optional(to_bytes(*half)) : std::nullopt;
           })
      .def_prop_ro("num_models", &BitParallelSearch::num_models)
      .def_prop_ro("weight",
                   [](const BitParallelSearch& search) { return to_python(search.weight()); });
}

}  // namespace satcount
