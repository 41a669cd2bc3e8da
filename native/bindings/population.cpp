#include "population/population.hpp"

#include "bindings/bindings.hpp"
#include "population/oracle_enumeration.hpp"

namespace satcount {

void bind_population(nb::module_& module) {
  nb::class_<Population>(module, "Population")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def("restart", &Population::restart, "seed"_a, Unlocked())
      .def("cool_to", &Population::cool_to, "beta"_a)
      .def("resample", &Population::resample, Unlocked())
      .def("sweep", &Population::sweep, Unlocked())
      .def_prop_ro("effective_size", &Population::effective_size)
      .def_prop_ro("energy_deviation", &Population::energy_deviation)
      .def_prop_ro("share_of_models", &Population::share_of_models)
      .def_prop_ro("log2_count", &Population::log2_count);

  nb::class_<PrefixOracle>(module, "PrefixOracle")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def(
          "find_model",
          [](PrefixOracle& oracle, uint64_t budget) -> std::optional<bool> {
            const Status status = oracle.find_model(budget);
            if (status == Status::unknown) return std::nullopt;
            return status == Status::satisfiable;
          },
          "budget"_a, Unlocked());

  using Trial = OracleEnumeration;
  nb::class_<Trial>(module, "OracleEnumeration")
      .def(nb::init<PrefixOracle&, size_t, uint64_t, uint64_t>(), "oracle"_a, "most_particles"_a,
           "conflicts_each"_a, "seed"_a, nb::keep_alive<1, 2>())
      .def("run", &Trial::run, "budget"_a, Unlocked())
      .def_prop_ro("estimate", [](const Trial& trial) { return to_python(trial.estimate()); })
      .def("found", [](const Trial& trial) { return to_python(trial.found()); })
      .def_prop_ro("given_up", &Trial::given_up)
      .def_prop_ro("is_complete", &Trial::is_complete)
      .def_prop_ro("was_thinned", &Trial::was_thinned);
}

}  // namespace satcount
