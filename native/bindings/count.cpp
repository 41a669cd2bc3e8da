#include "bindings/bindings.hpp"
#include "circuit/tracer.hpp"
#include "count/arithmetic.hpp"
#include "count/buckets.hpp"
#include "count/search.hpp"
#include "decompose/decomposer.hpp"

namespace satcount {

namespace {

void bind_options(nb::module_& module) {
  nb::enum_<KeyKind>(module, "KeyKind")
      .value("none", KeyKind::none)
      .value("hash", KeyKind::hash)
      .value("clauses", KeyKind::clauses)
      .value("compact", KeyKind::compact);
  nb::enum_<Lookahead>(module, "Lookahead")
      .value("none", Lookahead::none)
      .value("failed_literals", Lookahead::failed_literals)
      .value("hyper_binary", Lookahead::hyper_binary);
  nb::class_<CountOptions>(module, "CountOptions")
      .def(nb::init<bool, bool, KeyKind, bool, bool, bool, bool, bool, uint64_t, uint32_t,
                    Lookahead, uint64_t, uint64_t>(),
           nb::kw_only(), "components"_a, "learning"_a, "keys"_a, "activity"_a,
           "constrained_first"_a, "check_first"_a, "sat_calls"_a, "dead_variables"_a,
           "guided_after"_a, "table_vars"_a, "lookahead"_a, "cache_bytes"_a, "seed"_a);
  nb::class_<CountStatistics>(module, "CountStatistics")
      .def_ro("decisions", &CountStatistics::decisions)
      .def_ro("conflicts", &CountStatistics::conflicts)
      .def_ro("learnt", &CountStatistics::learnt)
      .def_ro("splits", &CountStatistics::splits)
      .def_ro("cache_lookups", &CountStatistics::cache_lookups)
      .def_ro("cache_hits", &CountStatistics::cache_hits)
      .def_ro("cache_entries", &CountStatistics::cache_entries)
      .def_ro("evictions", &CountStatistics::evictions)
      .def_ro("key_bytes", &CountStatistics::key_bytes)
      .def_ro("sat_calls", &CountStatistics::sat_calls)
      .def_ro("tables", &CountStatistics::tables)
      .def_ro("failed_literals", &CountStatistics::failed_literals)
      .def_ro("equalities", &CountStatistics::equalities);
}

template <class Domain>
nb::class_<Search<Domain>> bind_search(nb::module_& module, const char* name) {
  using Counter = Search<Domain>;
  return nb::class_<Counter>(module, name)
      .def(nb::init<const Problem&, CountOptions, Meter&>(), "problem"_a, "options"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def(
          "restart",
          [](Counter& counter, const Bonuses& bonuses) { counter.restart(bonuses.by_variable); },
          "bonuses"_a, Unlocked())
      .def(
          "restart_under",
          [](Counter& counter, const std::vector<uint32_t>& codes) {
            std::vector<Lit> cube;
            for (uint32_t code : codes) cube.push_back(Lit::from_code(code));
            counter.restart_under(std::move(cube));
          },
          "codes"_a, Unlocked())
      .def_prop_ro("progress", &Counter::progress)
      .def("run", &Counter::run, "budget"_a, Unlocked())
      .def_prop_ro("peak_cache_bytes", &Counter::peak_cache_bytes)
      .def("limit_cache", &Counter::set_cache_bytes, "bytes"_a)
      .def_prop_ro("statistics", &Counter::statistics, nb::rv_policy::copy);
}

template <class Number>
void bind_counter(nb::module_& module, const char* name) {
  using Counter = Search<Arithmetic<Number>>;
  bind_search<Arithmetic<Number>>(module, name)
      .def("result",
           [](const Counter& counter) {
             return counter.result() ? std::optional(to_python(*counter.result())) : std::nullopt;
           })
      .def("bounds", [](const Counter& counter) {
        const auto [lower, upper] = counter.bounds();
        return std::pair(to_python(lower), to_python(upper));
      });
}

}  // namespace

void bind_count(nb::module_& module) {
  bind_options(module);
  nb::class_<Bonuses>(module, "Bonuses");
  module.def("next_split", &next_split, "problem"_a, "literals"_a, "bonuses"_a, "meter"_a,
             Unlocked());
  nb::class_<Decomposer>(module, "Decomposer")
      .def(nb::init<const Problem&, uint64_t, Meter&>(), "problem"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("improve", &Decomposer::improve, "budget"_a, Unlocked())
      .def("bonuses", &Decomposer::bonuses, "weight"_a, Unlocked())
      .def("dtree_bonuses", &Decomposer::dtree_bonuses, "problem"_a, Unlocked())
      .def_prop_ro("width", &Decomposer::width)
      .def_prop_ro("log_cost", &Decomposer::log_cost);
  nb::class_<Buckets>(module, "Buckets")
      .def(
          "__init__",
          [](Buckets* self, const Problem& problem, const Decomposer& decomposer, Meter& meter) {
            new (self) Buckets(problem, decomposer.order(), meter);
          },
          "problem"_a, "decomposer"_a, "meter"_a, nb::keep_alive<1, 4>(), Unlocked())
      .def_prop_ro("ticks", &Buckets::ticks)
      .def_prop_ro("peak_bytes", &Buckets::peak_bytes)
      .def(
          "sum",
          [](Buckets& buckets) {
            const std::optional<WideFloat> total = buckets.sum();
            return total ? std::optional(to_python(*total)) : std::nullopt;
          },
          Unlocked());
  bind_counter<Integer>(module, "IntegerSearch");
  bind_counter<Gaussian>(module, "ComplexSearch");
  bind_counter<WideFloat>(module, "FloatSearch");
  bind_search<Tracer>(module, "CircuitSearch")
      .def(
          "result", [](Search<Tracer>& search) { return search.domain().whole(search.result()); },
          Unlocked());
}

}  // namespace satcount
