#include "bindings/source.hpp"
#include "simplify/derive.hpp"
#include "simplify/groups_bound.hpp"
#include "simplify/passes.hpp"
#include "simplify/serialise.hpp"

namespace satcount {

namespace {

int32_t to_dimacs(Lit lit) {
  return static_cast<int32_t>(lit.var() + 1) * (lit.negative() ? -1 : 1);
}

nb::object flat_clauses(const Problem& problem) {
  std::vector<int32_t> flat;
  if (problem.unsatisfiable) flat.push_back(0);
  for (Lits clause : problem.clauses) {
    for (Lit lit : clause) flat.push_back(to_dimacs(lit));
    flat.push_back(0);
  }
  return to_memoryview(std::move(flat));
}

nb::object flat_xors(const Problem& problem) {
  std::vector<int32_t> flat;
  for (const Xor& row : problem.xors) {
    for (Var var : row.vars) flat.push_back(to_dimacs({var, var == row.vars[0] && !row.parity}));
    flat.push_back(0);
  }
  return to_memoryview(std::move(flat));
}

std::vector<uint32_t> numbers_with_role(const Problem& problem, Role role) {
  std::vector<uint32_t> numbers = problem.with_role(role);
  for (uint32_t& number : numbers) ++number;
  return numbers;
}

// Each weighted variable with its two weights, as `convert` gives them.
template <class Convert>
auto weights_of(const Problem& problem, Convert&& convert) {
  using Converted = decltype(convert(Gaussian()));
  std::vector<std::pair<uint32_t, std::pair<Converted, Converted>>> found;
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (!problem.vars[var].is_weighted()) continue;
    const Weight& weight = problem.weights[problem.vars[var].weight];
    found.push_back({var + 1, {convert(weight.positive), convert(weight.negative)}});
  }
  return found;
}

void bind_state(nb::class_<Problem>& type) {
  type.def(
          "copy", [](const Problem& problem) { return problem; }, Unlocked())
      .def(
          "to_bytes",
          [](const Problem& problem, bool with_factor) {
            return to_bytes(serialise(problem, with_factor));
          },
          "with_factor"_a = false)
      .def_static(
          "from_bytes", [](const nb::bytes& bytes) { return deserialise(view(bytes)); },
          "content"_a)
      .def_prop_ro("num_vars", &Problem::num_vars)
      .def_prop_ro("num_clauses", [](const Problem& problem) { return problem.clauses.size(); })
      .def_prop_ro("num_literals", &Problem::num_literals)
      .def_prop_ro("support_size",
                   [](const Problem& problem) { return problem.count_role(Role::support); })
      .def_prop_ro("num_hidden",
                   [](const Problem& problem) { return problem.count_role(Role::hidden); })
      .def_prop_ro("is_weighted", &Problem::is_weighted)
      .def_ro("unsatisfiable", &Problem::unsatisfiable)
      .def_ro("cut_zero_weights", &Problem::cut_zero_weights)
      .def_ro("doublings", &Problem::doublings)
      .def(
          "ratio",
          [](const Problem& problem, Meter& meter) {
            const auto [above, below] = unlocked([&] {
              return std::pair(product_of(problem.numerators, meter),
                               product_of(problem.denominators, meter));
            });
            return std::pair(to_python(above), to_python(below));
          },
          "meter"_a, "The factor apart from its doublings, as a numerator and a denominator.")
      .def("float_factor", [](const Problem& problem) { return to_python(problem.float_factor()); })
      .def("most_weight", [](const Problem& problem) { return to_python(problem.most_weight()); })
      .def("least_weight", [](const Problem& problem) { return to_python(problem.least_weight()); })
      .def("put_weighted_in_support",
           [](Problem& problem) {
             for (Variable& variable : problem.vars)
               if (variable.is_weighted()) variable.role = Role::support;
           })
      .def("forget_history",
           [](Problem& problem) {
             problem.fixed.clear();
             problem.merged.clear();
           })
      .def(
          "mark_defined",
          [](Problem& problem, uint32_t first_name, uint32_t end) {
            for (Var var : problem.with_role(Role::support))
              if (const uint32_t name = problem.vars[var].name; name >= first_name && name < end)
                problem.demote(var, Role::defined);
          },
          "first_name"_a, "end"_a)
      .def("hide_all",
           [](Problem& problem) {
             for (Variable& variable : problem.vars) variable = {.name = variable.name};
           })
      .def_ro("fixed", &Problem::fixed)
      .def_ro("merged", &Problem::merged)
      .def("support_names",
           [](const Problem& problem) {
             std::vector<uint32_t> names;
             for (Var var : problem.with_role(Role::support))
               names.push_back(problem.vars[var].name);
             return names;
           })
      .def("names",
           [](const Problem& problem) {
             std::vector<uint32_t> names;
             for (const Variable& variable : problem.vars) names.push_back(variable.name);
             return names;
           })
      .def_prop_ro("num_factors",
                   [](const Problem& problem) {
                     return problem.numerators.size() + problem.denominators.size();
                   })
      .def_prop_ro("weight_bits", &Problem::weight_bits)
      .def_prop_ro("is_signed", &Problem::is_signed)
      .def_prop_ro("has_complex_weight", &Problem::has_complex_weight)
      .def_prop_ro("total_weight",
                   [](const Problem& problem) { return to_python(problem.total_weight); })
      .def_prop_ro("num_xors", [](const Problem& problem) { return problem.xors.size(); })
      .def("clauses", &flat_clauses, nb::sig("def clauses(self) -> memoryview"))
      .def("xors", &flat_xors, nb::sig("def xors(self) -> memoryview"))
      .def("support",
           [](const Problem& problem) { return numbers_with_role(problem, Role::support); })
      .def("chosen",
           [](const Problem& problem) {
             std::vector<Var> chosen;
             for (Var var = 0; var < problem.num_vars(); ++var)
               if (problem.is_chosen(var)) chosen.push_back(var + 1);
             return chosen;
           })
      .def("defined",
           [](const Problem& problem) { return numbers_with_role(problem, Role::defined); })
      .def("weights",
           [](const Problem& problem) {
             return weights_of(problem,
                               [](const Gaussian& weight) { return to_python(weight.real); });
           })
      .def("complex_weights",
           [](const Problem& problem) {
             return weights_of(problem, [](const Gaussian& weight) { return to_python(weight); });
           })
      .def_ro("determined", &Problem::determined);
}

void bind_passes(nb::class_<Problem>& type) {
  type.def("merge_equivalent", &merge_equivalent, "meter"_a, Unlocked())
      .def("solve_linear", &solve_linear, "budget"_a, "meter"_a, nb::kw_only(),
           "keep_support"_a = false, Unlocked())
      .def("probe", &probe, "budget"_a, "meter"_a, Unlocked())
      .def(
          "sweep",
          [](Problem& problem, uint64_t budget, Meter& meter, uint64_t fruitless) {
            sweep(problem, {budget, fruitless}, meter);
          },
          "budget"_a, "meter"_a, "fruitless"_a = unlimited, Unlocked())
      .def("add_variables", &add_variables, "budget"_a, "meter"_a, Unlocked())
      .def("vivify", &vivify, "budget"_a, "meter"_a, Unlocked())
      .def(
          "eliminate",
          [](Problem& problem, uint64_t budget, Meter& meter, uint32_t growth,
             uint32_t longest_resolvent, bool exchange, bool resolve) {
            eliminate(problem, {growth, longest_resolvent, exchange, resolve}, budget, meter);
          },
          "budget"_a, "meter"_a, nb::kw_only(), "growth"_a = 0, "longest_resolvent"_a = 12,
          "exchange"_a = false, "resolve"_a = true, Unlocked())
      .def("sparsify", &sparsify, "budget"_a, "meter"_a, Unlocked())
      .def("extend_defined", &extend_defined, "conflicts_each"_a, "budget"_a, "meter"_a, Unlocked())
      .def("determined_among", &determined_among, "names"_a, "meter"_a, Unlocked())
      .def("blast_rows", &blast_rows, "meter"_a, Unlocked())
      .def("define_by_gates", &define_by_gates, "meter"_a, Unlocked())
      .def("shrink_support", &shrink_support, "conflicts_each"_a, "budget"_a, "meter"_a,
           "fruitless"_a = unlimited, Unlocked())
      .def(
          "groups_bound",
          [](const Problem& problem, uint64_t most_each, uint64_t budget, Meter& meter) {
            return to_python(groups_bound(problem, most_each, budget, meter));
          },
          "most_each"_a, "budget"_a, "meter"_a, Unlocked())
      .def("component_sizes", &component_sizes, "meter"_a, Unlocked())
      .def("components", &split_components, "cuts"_a, "meter"_a, Unlocked())
      .def(
          "decide",
          [](Problem& problem, uint64_t budget, Meter& meter) -> std::optional<bool> {
            const Status status = decide(problem, budget, meter);
            if (status == Status::unknown) return std::nullopt;
            return status == Status::satisfiable;
          },
          "budget"_a, "meter"_a, Unlocked());
}

}  // namespace

void bind_problem(nb::module_& module) {
  nb::class_<Problem> type(module, "Problem", "Variables are numbered from 1 on this side.");
  bind_state(type);
  bind_passes(type);

  module.def("with_signed_clauses", &with_signed_clauses, "problem"_a, "least_size"_a, "meter"_a,
             Unlocked());
  bind_loader<load>(module, "load", "Problem");
}

}  // namespace satcount
