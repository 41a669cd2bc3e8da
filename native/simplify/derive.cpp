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
