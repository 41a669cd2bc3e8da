#include "simplify/derive.hpp"

namespace satcount {

Problem power(const Problem& problem, uint32_t copies, Meter& meter) {
  if (uint64_t{copies} * (problem.num_literals() + problem.implied.num_literals()) > INT32_MAX)
    throw std::bad_alloc();
  Problem result;
  result.unsatisfiable = problem.unsatisfiable;
  for (uint32_t copy = 0; copy < copies; ++copy) {
    const Var offset = result.num_vars();
    for (Variable variable : problem.vars) {
      if (variable.is_weighted()) {
        result.weights.push_back(problem.weights[variable.weight]);
        variable.weight = static_cast<uint32_t>(result.weights.size() - 1);
      }
      result.vars.push_back(variable);
    }
    for (ClauseList Problem::* list : {&Problem::clauses, &Problem::implied})
      for (Lits clause : problem.*list) {
        for (Lit lit : clause) (result.*list).push({lit.var() + offset, lit.negative()});
        (result.*list).close();
        meter.charge(clause.size());
      }
    for (const Xor& row : problem.xors)
      for (Var& var : result.xors.emplace_back(row).vars) var += offset;
  }
  return result;
}

Problem conditioned(const Problem& problem, const std::vector<int32_t>& literals, Meter& meter) {
  Problem part = power(problem, 1, meter);
  for (Var var = 0; var < part.num_vars(); ++var) {
    part.vars[var].name = var + 1;
    part.vars[var].essential = false;
  }
  for (int32_t literal : literals)
    part.clauses.add({Lit(static_cast<Var>(std::abs(literal) - 1), literal < 0)});
  if (!literals.empty()) normalise(part, meter);
  return part;
}

std::optional<Problem> with_signed_clauses(const Problem& problem, size_t least_size,
                                           Meter& meter) {
  const auto is_long = [&](Lits clause) {
    return clause.size() >= least_size && std::ranges::none_of(clause, [&](Lit lit) {
             return problem.vars[lit.var()].role == Role::hidden;
           });
  };
  Problem result = problem;
  result.clauses.clear();
  // What the clauses have implied or defined need not hold without them.
  result.implied.clear();
  for (Variable& variable : result.vars)
    if (variable.role == Role::defined) variable.role = Role::support;
  const auto weight = static_cast<uint32_t>(result.weights.size());
  result.weights.push_back({-1, 1});
  for (Lits clause : problem.clauses) {
    meter.charge(2 + clause.size());
    if (!is_long(clause)) {
      result.clauses.add(clause);
      continue;
    }
    for (Lit lit : clause) result.clauses.add({negative(result.num_vars()), ~lit});
    result.vars.push_back({.role = Role::support, .weight = weight});
  }
  return result.num_vars() > problem.num_vars() ? std::optional(std::move(result)) : std::nullopt;
}

Problem cell_of(const Problem& problem, const HashRows& hash, size_t level, Meter& meter) {
  const std::vector<Var> support = problem.with_role(Role::support);
  hash.require(level, support.size());
  Problem cell = power(problem, 1, meter);
  for (Variable& variable : cell.vars) variable.essential = false;
  for (size_t index = 0; index < level; ++index) {
    cell.xors.push_back(hash.over(support, index));
    meter.charge(1 + cell.xors.back().vars.size());
  }
  normalise(cell, meter);
  return cell;
}

}  // namespace satcount
