// Moving a problem into the CDCL core, and what it found back out.
#include "simplify/passes.hpp"

namespace satcount {

void load_into(Solver& solver, const Problem& problem, std::vector<Xor>& rows, Var offset) {
  if (problem.unsatisfiable) solver.add_clause(Lits());
  for (const ClauseList* list : {&problem.clauses, &problem.implied}) {
    const bool learnt = list == &problem.implied;
    if (offset == 0) {
      solver.add_clauses(*list, learnt);
      continue;
    }
    ClauseList shifted = *list;
    shifted.rename([&](Lit lit) { return Lit(lit.var() + offset, lit.negative()); });
    solver.add_clauses(shifted, learnt);
  }
  for (const Xor& row : problem.xors)
    for (Var& var : rows.emplace_back(row).vars) var += offset;
}

void load_into(Solver& solver, const Problem& problem) {
  std::vector<Xor> rows;
  load_into(solver, problem, rows);
  solver.set_rows(rows);
}

void adopt_units(Problem& problem, Solver& solver) {
  solver.backtrack(0);
  if (!solver.propagate()) problem.unsatisfiable = true;
  for (Lit unit : solver.trail())
    if (unit.var() < problem.num_vars()) problem.clauses.add({unit});
  normalise(problem, solver.meter());
}

Status decide(Problem& problem, uint64_t budget, Meter& meter) {
  Solver solver(problem.num_vars(), meter);
  load_into(solver, problem);
  const Status status = solver.solve({}, {.ticks = meter.after(budget)});
  problem.unsatisfiable = status == Status::unsatisfiable;
  problem.implied = solver.learnt_clauses(1);
  adopt_units(problem, solver);
  return status;
}

}  // namespace satcount
