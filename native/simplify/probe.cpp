// Simplification by unit propagation: failed literals, vivification and redundant clauses.
#include <numeric>

#include "simplify/passes.hpp"

namespace satcount {

void probe(Problem& problem, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  Solver solver(problem.num_vars(), meter);
  load_into(solver, problem);
  solver.branch_only_on({});

  LitMap<Var> implied_by(problem.num_vars(), no_var);  // the last variable whose truth implied it
  std::vector<Lit> units;
  for (Var var = 0; var < problem.num_vars() && solver.propagate() && !meter.reached(until);
       ++var) {
    if (solver.is_assigned(var)) continue;
    for (Lit probed : {positive(var), negative(var)}) {
      solver.decide(probed);
      if (!solver.propagate()) {
        solver.learn();
        solver.backtrack(0);
        break;
      }
      for (Lit lit : solver.trail_from(1).subspan(1)) {
        if (!probed.negative()) {
          implied_by[lit] = var;
        } else if (implied_by[lit] == var) {
          units.push_back(lit);
        } else if (implied_by[~lit] == var) {
          problem.clauses.add({~probed, lit});
          problem.clauses.add({probed, ~lit});
        }
      }
      solver.backtrack(0);
    }
    for (Lit unit : units) solver.add_clause({unit});
    units.clear();
  }
  adopt_units(problem, solver);
  merge_equivalent(problem, meter);
}

void vivify(Problem& problem, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  Solver solver(problem.num_vars(), meter);
  load_into(solver, problem);
  solver.branch_only_on({});

  if (solver.propagate()) {
    ClauseList sorted = problem.clauses, shortened;
    std::vector<uint32_t> result_of(sorted.size(), UINT32_MAX);
    for (uint32_t index : sort_for_vivification(sorted, problem.num_vars(), meter)) {
      if (meter.reached(until)) break;
      if (sorted[index].size() <= 2) continue;
      const Lits subset = solver.vivify(sorted[index]);
      if (subset.size() == sorted[index].size()) continue;
      result_of[index] = shortened.size();
      shortened.add(subset);
    }
    problem.clauses.clear();
    for (uint32_t index = 0; index < sorted.size(); ++index)
      problem.clauses.add(result_of[index] == UINT32_MAX ? sorted[index]
                                                         : shortened[result_of[index]]);
  }
  adopt_units(problem, solver);
}

void sparsify(Problem& problem, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  Solver solver(problem.num_vars(), meter);
  solver.branch_only_on({});
  solver.add_clauses(problem.clauses);
  const auto follows = [&](Lits clause) {
    solver.open_level();
    return !std::ranges::all_of(clause, [&](Lit lit) { return solver.assume(~lit); }) ||
           !solver.propagate();
  };

  // Long clauses go first: they make the most edges, and are the likeliest to follow from short
  // ones.
  std::vector<uint32_t> order(problem.clauses.size());
  std::iota(order.begin(), order.end(), 0u);
  std::ranges::stable_sort(order, std::greater(),
                           [&](uint32_t index) { return problem.clauses[index].size(); });
  constexpr size_t longest_tried =
      200;  // finding a clause in the solver is quadratic in its length
  std::vector<uint8_t> is_redundant(order.size());
  for (uint32_t index : order) {
    if (meter.reached(until)) break;
    if (problem.clauses[index].size() > longest_tried) continue;
    solver.remove_clause(problem.clauses[index]);
    is_redundant[index] = follows(problem.clauses[index]);
    if (!is_redundant[index]) solver.add_clause(problem.clauses[index]);
  }

  const ClauseList clauses = std::exchange(problem.clauses, {});
  for (uint32_t index = 0; index < clauses.size(); ++index)
    (is_redundant[index] ? problem.implied : problem.clauses).add(clauses[index]);
  normalise(problem, meter);
}

}  // namespace satcount
