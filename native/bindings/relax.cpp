#include "bindings/bindings.hpp"
#include "decompose/decomposer.hpp"
#include "relax/importance.hpp"

namespace satcount {

void bind_relax(nb::module_& module) {
  module.def("with_short_clauses", &with_short_clauses, "problem"_a, "meter"_a, Unlocked());
  nb::class_<MiniBuckets>(module, "MiniBuckets")
      .def(
          "__init__",
          [](MiniBuckets* self, const Problem& problem, const Decomposer& decomposer,
             uint32_t width,
             Meter& meter) { new (self) MiniBuckets(problem, decomposer.order(), width, meter); },
          "problem"_a, "decomposer"_a, "width"_a, "meter"_a, nb::keep_alive<1, 5>(), Unlocked())
      .def_prop_ro("entries", &MiniBuckets::entries)
      .def_prop_ro("ticks_a_pass", &MiniBuckets::ticks_a_pass)
      .def_prop_ro("is_split", &MiniBuckets::is_split)
      .def_prop_ro("problem", &MiniBuckets::problem)
      .def("tighten", &MiniBuckets::tighten, "budget"_a, Unlocked())
      .def_prop_ro("log_bound", [](const MiniBuckets& buckets) {
        return is_log_zero(buckets.log_bound()) ? -INFINITY : buckets.log_bound();
      });
  nb::class_<ImportanceSampler>(module, "ImportanceSampler")
      .def(nb::init<const MiniBuckets&, uint64_t, Meter&>(), "buckets"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def("run", &ImportanceSampler::run, "draws"_a, "budget"_a, Unlocked())
      .def_prop_ro("draws", &ImportanceSampler::draws)
      .def_prop_ro("sum", [](const ImportanceSampler& sampler) { return to_python(sampler.sum()); })
      .def_prop_ro(
          "sum_of_squares",
          [](const ImportanceSampler& sampler) { return to_python(sampler.sum_of_squares()); })
      .def(
          "draw_cube",
          [](ImportanceSampler& sampler, uint32_t most_open) {
            std::optional<std::pair<std::vector<uint32_t>, double>> result;
            if (const auto drawn = sampler.draw_cube(most_open)) {
              result.emplace().second = drawn->second;
              for (Lit lit : drawn->first) result->first.push_back(lit.code());
            }
            return result;
          },
          "most_open"_a, Unlocked());
}

}  // namespace satcount
