#include "sat/assumption_solver.hpp"

#include "simplify/passes.hpp"

namespace satcount {

AssumptionSolver::AssumptionSolver(const Problem& problem, Meter& meter)
    : meter_(meter),
      solver_(problem.num_vars(), meter),
      clauses_(problem.clauses),
      occurs_(occurrences(clauses_, problem.num_vars(), meter)),
      has_rows_(!problem.xors.empty()) {
  load_into(solver_, problem);
  for (const Variable& variable : problem.vars) {
    var_named_.emplace(variable.dimacs(false), static_cast<Var>(names_.size()));
    names_.push_back(variable.dimacs(false));
    meter.charge(10);
  }
  for (int32_t literal : problem.fixed) solver_.add_clause({literal_of(literal)});
}

Lit AssumptionSolver::literal_of(int32_t literal) {
  const auto [place, is_new] = var_named_.try_emplace(std::abs(literal), names_.size());
  if (is_new) solver_.add_var(), names_.push_back(std::abs(literal));
  meter_.charge(4);
  return {place->second, literal < 0};
}

void AssumptionSolver::assume(const std::vector<int32_t>& literals) {
  assumptions_.clear();
  backbone_.clear();
  for (int32_t literal : literals) assumptions_.push_back(literal_of(literal));
}

std::optional<bool> AssumptionSolver::solve(uint64_t budget) {
  // Each call sets the assumptions anew, so it must be left some ticks beyond those.
  const uint64_t until = meter_.after(std::max<uint64_t>(budget, 4 * clauses_.num_literals()));
  const Status status = solver_.solve(assumptions_, {.ticks = until});
  if (status == Status::unknown) return std::nullopt;
  return status == Status::satisfiable;
}

std::vector<int32_t> AssumptionSolver::core() {
  std::vector<int32_t> literals;
  for (Lit lit : solver_.failed_assumptions()) literals.push_back(name_of(~lit));
  return literals;
}

void AssumptionSolver::start_backbone(const std::vector<int32_t>& variables) {
  model_.resize(solver_.num_vars());
  for (Var var = 0; var < solver_.num_vars(); ++var) model_[var] = solver_.is_true(positive(var));
  has_changed_.assign(solver_.num_vars(), 0);
  candidates_.clear();
  for (int32_t name : variables) candidates_.push_back(solver_.true_literal(var_named_.at(name)));
  meter_.charge(solver_.num_vars() + 4 * variables.size());
  return_to_assumptions();
}

// They have a model, so nothing conflicts.
void AssumptionSolver::return_to_assumptions() {
  solver_.backtrack(1);
  if (solver_.level() == 0) {
    solver_.propagate();
    solver_.open_level();
    for (Lit lit : assumptions_) solver_.assume(lit);
  }
  solver_.propagate();
}

// If the change has left a clause false, with the model's values where the trail has none, this is
// a literal that would mend it.
Lit AssumptionSolver::needed_for(Lit changed) const {
  const auto holds = [&](Lit lit) {
    return solver_.is_assigned(lit.var()) ? solver_.is_true(lit) : was_true(lit);
  };
  if (changed.code() >= occurs_.size()) return no_lit;
  for (uint32_t index : occurs_[~changed]) {
    const Lits clause = clauses_[index];
    meter_.charge(2 + clause.size() / 4);
    if (std::ranges::any_of(clause, holds)) continue;
    // A variable that has not changed yet would be one candidate less.
    Lit choice = no_lit;
    for (Lit lit : clause)
      if (!solver_.is_assigned(lit.var()) && (choice == no_lit || has_changed_[choice.var()]))
        choice = lit;
    return choice;
  }
  return no_lit;
}

// Decides only what the first model needs to become one again. So its cost follows the size of the
// change, and not that of the formula.
Status AssumptionSolver::repair() {
  constexpr uint64_t most_conflicts = 20;
  const uint64_t until = solver_.conflicts() + most_conflicts;
  for (size_t next = 0; solver_.conflicts() < until;) {
    if (!solver_.propagate()) {
      if (solver_.level() == 2) return Status::unsatisfiable;
      solver_.backtrack(std::max(solver_.learn(), 2u));
      next = 0;
      continue;
    }
    const Lits changes = solver_.trail_from(2);
    Lit needed = no_lit;
    while (next < changes.size() &&
           (was_true(changes[next]) || (needed = needed_for(changes[next])) == no_lit))
      ++next;
    if (needed == no_lit) return Status::satisfiable;
    solver_.decide(needed);
  }
  return Status::unknown;
}

Status AssumptionSolver::refute(Lit candidate, uint64_t until) {
  solver_.reduce_if_due();
  solver_.decide(~candidate);
  Status status = has_rows_ ? Status::unknown : repair();
  if (status == Status::unknown) {
    for (Lit other : candidates_) solver_.set_phase(~other);
    meter_.charge(candidates_.size());
    status = solver_.search(2, {.ticks = std::max(until, meter_.after(clauses_.num_literals()))});
  }
  if (status == Status::unsatisfiable) solver_.learn();
  if (status == Status::satisfiable)
    for (Lit lit : solver_.trail_from(2)) has_changed_[lit.var()] |= !was_true(lit);
  if (solver_.inprocessing_due()) solver_.inprocess();
  return_to_assumptions();
  return status;
}

bool AssumptionSolver::find_backbone(uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); !candidates_.empty(); candidates_.pop_back()) {
    const Lit candidate = candidates_.back();
    if (has_changed_[candidate.var()]) continue;
    if (!solver_.is_true(candidate)) {
      const Status status = meter_.reached(until) ? Status::unknown : refute(candidate, until);
      if (status == Status::unknown) return false;
      if (status == Status::satisfiable) continue;
      // It follows from the assumptions, so it may join them.
      assumptions_.push_back(candidate);
      solver_.assume(candidate);
      solver_.propagate();
    }
    backbone_.push_back(name_of(candidate));
  }
  return true;
}

}  // namespace satcount
