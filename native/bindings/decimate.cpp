#include "bindings/bindings.hpp"
#include "decimate/belief.hpp"
#include "decimate/depth.hpp"
#include "decimate/guides.hpp"
#include "decimate/sample_sat.hpp"

namespace satcount {

void bind_decimate(nb::module_& module) {
  nb::class_<Decimation>(module, "Decimation")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def("is_possible", &Decimation::is_possible, "claim"_a, "budget"_a, Unlocked())
      .def("require", &Decimation::require, "claim"_a, Unlocked())
      .def(
          "residual", [](Decimation& state) { return state.residual(); }, Unlocked())
      .def(
          "num_open",
          [](Decimation& state) {
            return state.residual().num_vars() - state.residual().count_role(Role::hidden);
          },
          Unlocked())
      .def("splits_in_order", &splits_in_order, "how_many"_a, Unlocked())
      .def("splits_by_belief", &splits_by_belief, "how_many"_a, "damping"_a, "seed"_a, Unlocked());
  nb::class_<SampleGuide>(module, "SampleGuide")
      .def(nb::init<Decimation&, size_t, bool, uint64_t>(), "state"_a, "num_samples"_a, "pairs"_a,
           "seed"_a, nb::keep_alive<1, 2>())
      .def("splits", &SampleGuide::splits, "how_many"_a, Unlocked());

  nb::class_<SampleSat>(module, "SampleSat")
      .def(
          "__init__",
          [](SampleSat* walker, const Problem& problem, uint64_t seed, Meter& meter) {
            new (walker) SampleSat(problem.clauses, problem.num_vars(), seed, meter);
          },
          "problem"_a, "seed"_a, "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(),
          Unlocked())
      .def("sample", &SampleSat::sample, "most_moves"_a, Unlocked())
      .def("value", &SampleSat::value, "index"_a)
      .def_prop_ro("flips", &SampleSat::flips);
  nb::class_<Beliefs>(module, "Beliefs")
      .def(
          "__init__",
          [](Beliefs* beliefs, const Problem& problem, Meter& meter) {
            new (beliefs) Beliefs(problem.clauses, problem.num_vars(), meter);
          },
          "problem"_a, "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(), Unlocked())
      .def("run", &Beliefs::run, "damping"_a, "most_sweeps"_a, "tolerance"_a, Unlocked())
      .def("marginal", &Beliefs::marginal, "index"_a)
      .def("log2_count", &Beliefs::log2_count, Unlocked());
  module.def("model_depth", &model_depth, "problem"_a, "seed"_a, "meter"_a, Unlocked());
}

}  // namespace satcount
