// Simplification by unit propagation: failed literals and vivification.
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

}  // namespace satcount
