#include "bindings/search.hpp"
#include "circuit/tracer.hpp"
#include "count/arithmetic.hpp"
#include "count/bounds.hpp"
#include "count/buckets.hpp"
#include "count/sharing.hpp"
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

auto part_to_python(const Part& part) {
  return std::pair(to_bytes(part.first), to_python(part.second));
}

// A node of a circuit goes to Python as it is.
using satcount::to_python;
Node to_python(Node node) { return node; }

template <class Counter>
void bind_sharing(nb::class_<Counter>& type) {
  type.def(nb::init<const Problem&, CountOptions, Meter&>(), "problem"_a, "options"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def(
          "restart_on",
          [](Counter& counter, const nb::bytes& part) { counter.restart_on(view(part)); }, "part"_a)
      .def("confirm", &Counter::confirm, "budget"_a, Unlocked())
      .def(
          "exchange",
          [](Counter& counter, const nb::bytes& entries, uint64_t least_work) {
            const std::string_view text = view(entries);
            return to_bytes(unlocked([&] { return counter.exchange(text, least_work); }));
          },
          "entries"_a, "least_work"_a)
      .def("root_part", [](const Counter& counter) { return part_to_python(counter.root_part()); })
      .def(
          "hand_over",
          [](Counter& counter, uint64_t least_ticks) -> nb::object {
            const auto given = unlocked([&] { return counter.hand_over(least_ticks); });
            if (!given) return nb::none();
            nb::list waiting;
            for (const Part& part : given->waiting) waiting.append(part_to_python(part));
            return nb::make_tuple(
                to_python(given->product), waiting,
                given->first ? std::optional(to_python(*given->first)) : std::nullopt,
                given->second ? std::optional(part_to_python(*given->second)) : std::nullopt,
                given->decision);
          },
          nb::sig("def hand_over(self, least_ticks: int, /) -> typing.Any"));
}

template <class Number>
void bind_counter(nb::module_& module, const char* name) {
  using Counter = Search<Arithmetic<Number>>;
  nb::class_<Counter> type = bind_search<Arithmetic<Number>>(module, name);
  bind_sharing(type);
  type.def("result",
           [](const Counter& counter) {
             return counter.result() ? std::optional(to_python(*counter.result())) : std::nullopt;
           })
      .def("bounds", [](const Counter& counter) {
        const auto [lower, upper] = counter.bounds();
        return std::pair(to_python(lower), to_python(upper));
      });
}

void bind_tracing(nb::module_& module) {
  using Compiler = Search<Tracer>;
  nb::class_<Compiler> type = bind_search<Tracer>(module, "CircuitSearch");
  bind_sharing(type);
  type.def("result", &Compiler::result)
      .def_prop_ro("tracer", &Compiler::domain, nb::rv_policy::reference_internal);
  nb::class_<Tracer>(module, "Tracer")
      .def(nb::init<const Problem&, Meter&>(), "problem"_a, "meter"_a, nb::keep_alive<1, 3>(),
           Unlocked())
      .def("set_author", &Tracer::set_author, "author"_a)
      .def(
          "take_fragment",
          [](Tracer& tracer) { return to_bytes(unlocked([&] { return tracer.take_fragment(); })); })
      .def(
          "link",
          [](Tracer& tracer, uint64_t author, const nb::bytes& fragment) {
            const std::string_view text = view(fragment);
            unlocked([&] { return tracer.link(author, text), 0; });
          },
          "author"_a, "fragment"_a)
      .def("linked", &Tracer::linked, "author"_a, "node"_a)
      .def("both", [](Tracer& tracer, Node one, Node other) { return tracer.finish({one, other}); })
      .def("either", &Tracer::either, "decision"_a, "one"_a, "other"_a)
      .def("whole", &Tracer::whole, "traced"_a.none(), Unlocked());
}

}  // namespace

void bind_count(nb::module_& module) {
  bind_options(module);
  nb::class_<Scores>(module, "Scores")
      .def(nb::init<std::vector<double>>(), "by_variable"_a)
      .def_ro("by_variable", &Scores::by_variable);
  module.def(
      "most_expensive_entries",
      [](const nb::bytes& entries, size_t most_bytes) {
        const std::string_view text = view(entries);
        return to_bytes(unlocked([&] { return most_expensive_entries(text, most_bytes); }));
      },
      "entries"_a, "most_bytes"_a);
  nb::class_<Decomposer>(module, "Decomposer")
      .def(nb::init<const Problem&, uint64_t, Meter&>(), "problem"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("improve", &Decomposer::improve, "budget"_a, Unlocked())
      .def("scores", &Decomposer::scores, "weight"_a, Unlocked())
      .def("dtree_scores", &Decomposer::dtree_scores, "problem"_a, Unlocked())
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
  bind_tracing(module);
}

}  // namespace satcount
