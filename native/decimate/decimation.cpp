#include "decimate/decimation.hpp"

#include "simplify/derive.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

Lit in_solver(int32_t literal) { return {static_cast<Var>(std::abs(literal) - 1), literal < 0}; }

}  // namespace

Decimation::Decimation(const Problem& problem, Meter& meter)
    : meter_(meter),
      residual_(conditioned(problem, {}, meter)),
      solver_(problem.num_vars(), meter) {
  grow(values_, residual_.num_vars() + 1, {}, meter);
  load_into(solver_, residual_);
}

Status Decimation::solve(Lits assumptions, size_t lane, uint64_t budget) {
  const Status status = solver_.solve(assumptions, {.ticks = meter_.after(budget)});
  if (status == Status::satisfiable)
    store(lane, [&](Var var) { return solver_.is_true(positive(residual_.vars[var].name - 1)); });
  return status;
}

std::optional<bool> Decimation::is_possible(Claim claim, uint64_t budget) {
  if (where(claim).any()) return true;
  const size_t lane = first_solver_lane + solver_models_++ % (Lanes::count - first_solver_lane);
  const Lit first = in_solver(claim.first);
  std::vector<std::vector<Lit>> cases{{first}};
  if (claim.second) cases = {{first, ~in_solver(claim.second)}, {~first, in_solver(claim.second)}};
  std::optional<bool> verdict = false;
  for (const std::vector<Lit>& assumptions : cases) {
    const Status status = solve(assumptions, lane, budget);
    if (status == Status::satisfiable) return true;
    if (status == Status::unknown) verdict.reset();
  }
  return verdict;
}

Status Decimation::sample_by_search(size_t lane, Random& random, uint64_t budget) {
  solver_.shuffle(random);
  return solve({}, lane, budget);
}

void Decimation::require(Claim claim) {
  live_ = where(claim);
  pending_.push_back(claim);
  const Lit first = in_solver(claim.first);
  if (!claim.second) return solver_.add_clause({first});
  solver_.add_clause({first, in_solver(claim.second)});
  solver_.add_clause({~first, ~in_solver(claim.second)});
}

const Problem& Decimation::residual() {
  if (pending_.empty() && !solver_.inconsistent()) return residual_;
  solver_.backtrack(0);
  if (!solver_.propagate() || solver_.inconsistent()) residual_.unsatisfiable = true;
  std::vector<Var> var_named(values_.size());
  for (Var var = 0; var < residual_.num_vars(); ++var) {
    const Var outer = residual_.vars[var].name - 1;
    var_named[outer + 1] = var;
    if (solver_.is_assigned(outer))
      residual_.clauses.add({Lit(var, solver_.true_literal(outer).negative())});
  }
  bool has_ties = false;
  for (auto [first, second] : std::exchange(pending_, {})) {
    if (!second) continue;
    has_ties = true;
    for (bool flip : {false, true})
      residual_.clauses.add({Lit(var_named[std::abs(first)], (first < 0) != flip),
                             Lit(var_named[std::abs(second)], (second < 0) != flip)});
  }
  normalise(residual_, meter_);
  if (has_ties) merge_equivalent(residual_, meter_);
  return residual_;
}

}  // namespace satcount
