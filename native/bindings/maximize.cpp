#include "bindings/search.hpp"
#include "maximize/and_or_search.hpp"
#include "maximize/maximizer.hpp"
#include "maximize/proposer.hpp"
#include "maximize/pruning.hpp"

namespace satcount {

namespace {

// Python holds a problem's literals as their codes.
using Codes = std::vector<uint32_t>;

std::vector<Lit> lits_of(const Codes& codes) {
  std::vector<Lit> lits;
  for (uint32_t code : codes) lits.push_back(Lit::from_code(code));
  return lits;
}

Codes codes_of(Lits lits) {
  Codes codes;
  for (Lit lit : lits) codes.push_back(lit.code());
  return codes;
}

Integer number_from(const nb::bytes& bytes) { return Integer::from_bytes(view(bytes)); }
WideFloat number_from(std::pair<double, int64_t> wide) { return {wide.first, wide.second}; }

template <class Number, class Given>
void bind_maximizer(nb::module_& module, const char* name) {
  using Domain = Maximizer<Number>;
  bind_search<Domain>(module, name)
      .def(nb::init<const Problem&, CountOptions, Meter&>(), "problem"_a, "options"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("set_threshold", [](Search<Domain>& search,
                               const Given& best) { search.set_threshold({number_from(best), 1}); })
      .def("result", [](const Search<Domain>& search) {
        const auto& best = search.result();
        return best ? std::optional(
                          std::pair(to_python(best->value), codes_of(Domain::literals_of(*best))))
                    : std::nullopt;
      });
}

void bind_on_clauses(nb::module_& module) {
  bind_maximizer<Integer, nb::bytes>(module, "IntegerMaximizer");
  bind_maximizer<WideFloat, std::pair<double, int64_t>>(module, "FloatMaximizer");
  module.def(
      "whole_choice",
      [](const Problem& problem, const Codes& codes, Meter& meter) {
        return whole_choice(problem, lits_of(codes), meter);
      },
      "problem"_a, "codes"_a, "meter"_a, Unlocked());
  nb::class_<Proposer>(module, "Proposer")
      .def(nb::init<const Problem&, uint64_t, Meter&>(), "problem"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("add_copy", &Proposer::add_copy, Unlocked())
      .def(
          "run",
          [](Proposer& proposer, uint64_t budget) -> std::optional<bool> {
            const Status status = proposer.run(budget);
            return status == Status::unknown ? std::nullopt
                                             : std::optional(status == Status::satisfiable);
          },
          "budget"_a, Unlocked())
      .def(
          "move_from",
          [](Proposer& proposer, const Codes& codes, uint64_t budget) {
            return proposer.move_from(lits_of(codes), budget);
          },
          "codes"_a, "budget"_a, Unlocked())
      .def("choice", [](const Proposer& proposer) { return codes_of(proposer.choice()); });
}

void bind_on_tables(nb::module_& module) {
  nb::class_<ChoiceNetwork>(module, "ChoiceNetwork")
      .def(nb::init<Network, std::vector<uint8_t>, Meter&>(), "network"_a, "kinds"_a, "meter"_a,
           Unlocked())
      .def_static("of_problem", &ChoiceNetwork::of_problem, "problem"_a, "meter"_a, Unlocked())
      .def_ro("network", &ChoiceNetwork::network)
      .def_ro("kinds", &ChoiceNetwork::kinds)
      .def_ro("margin", &ChoiceNetwork::margin);
  nb::class_<RelaxedTables>(module, "RelaxedTables")
      .def(nb::init<const ChoiceNetwork&, std::vector<uint32_t>, double, Meter&>(), "network"_a,
           "order"_a, "most_entries"_a, "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 5>(),
           Unlocked())
      .def_prop_ro("ticks_a_pass", &RelaxedTables::ticks_a_pass)
      .def_prop_ro("bytes", &RelaxedTables::bytes)
      .def_prop_ro("is_split", &RelaxedTables::is_split)
      .def_prop_ro("log_bound", &RelaxedTables::log_bound)
      .def_prop_ro("shift_margin", &RelaxedTables::shift_margin)
      .def("tighten", &RelaxedTables::tighten, "budget"_a, Unlocked())
      .def("decode", &RelaxedTables::decode, Unlocked());
  nb::class_<Objective>(module, "Objective")
      .def(nb::init<const ChoiceNetwork&, double, Meter&>(), "network"_a, "most_ticks_a_part"_a,
           "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def_prop_ro("is_exact", &Objective::is_exact)
      .def("log_value", nb::overload_cast<const States&>(&Objective::log_value), "states"_a,
           Unlocked())
      .def("improved", &Objective::improved, "states"_a, "budget"_a, "seed"_a, Unlocked());
  nb::class_<AndOrSearch>(module, "AndOrSearch")
      .def(nb::init<Objective&, const RelaxedTables&, size_t, Meter&>(), "objective"_a, "tables"_a,
           "cache_bytes"_a, "meter"_a, nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>(),
           nb::keep_alive<1, 5>(), Unlocked())
      .def("restart", &AndOrSearch::restart, "log_threshold"_a, Unlocked())
      .def("run", &AndOrSearch::run, "budget"_a, Unlocked())
      .def_prop_ro("log_bound", &AndOrSearch::log_bound)
      .def_prop_ro("best", &AndOrSearch::best);
}

}  // namespace

void bind_maximize(nb::module_& module) {
  bind_on_clauses(module);
  bind_on_tables(module);
}

}  // namespace satcount
