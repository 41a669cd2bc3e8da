// A small independent support: first by gates, then by Padoa's test.
#include <algorithm>

#include "simplify/gates.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

// Walks the candidates in order, and takes each as an input unless the earlier inputs define it.
std::vector<Role> roles_from(const Problem& problem, std::span<const Var> candidates,
                             const Groups<uint32_t>& occurs, Meter& meter) {
  GateClosure closure(problem.clauses, occurs, meter);
  std::vector<Role> roles(problem.num_vars(), Role::hidden);
  const auto give = [&](Var var, Role role) {
    if (closure.is_known(var)) return;
    roles[var] = role;
    closure.give(var);
    closure.close();
  };
  for (Var var : candidates) give(var, Role::support);
  // The new support defines the old one, and so all that the old one defined.
  for (Var var : problem.with_role(Role::defined)) give(var, Role::defined);
  for (Var var : closure.order()) roles[var] = std::max(roles[var], Role::defined);
  return roles;
}

// Two copies of the formula. A variable's selector makes its copies equal.
class Padoa {
 public:
  Padoa(const Problem& problem, std::span<const Var> candidates, Meter& meter)
      : num_vars_(problem.num_vars()),
        candidates_(candidates),
        solver_(2 * num_vars_ + candidates.size(), meter) {
    std::vector<Xor> rows;
    load_into(solver_, problem, rows);
    load_into(solver_, problem, rows, num_vars_);
    solver_.set_rows(rows);
    for (size_t index = 0; index < candidates.size(); ++index) {
      const Lit lit = positive(candidates[index]);
      solver_.add_clause({~selector(index), lit, ~twin(lit)});
      solver_.add_clause({~selector(index), ~lit, twin(lit)});
    }
  }

  // Can two models differ in this candidate, yet agree on all the later ones and the kept earlier
  // ones? Candidates are tested in order.
  Status test(size_t index, Limit limit) {
    Status status;
    do {
      if (index >= block_end_ || solver_.inprocessing_due()) start_block(index);
      status = assume_differing(index) ? solver_.search(2, solver_.until_inprocessing(limit))
                                       : Status::unsatisfiable;
    } while (status == Status::unknown && !solver_.reached(limit));
    verdicts_.push_back(selector(index) ^ (status == Status::unsatisfiable));
    return status;
  }

  Solver& solver() { return solver_; }

 private:
  Lit twin(Lit lit) const { return {lit.var() + num_vars_, lit.negative()}; }
  Lit selector(size_t index) const { return positive(static_cast<Var>(2 * num_vars_ + index)); }

  // Assuming every selector for every test would take quadratic time. So earlier verdicts become
  // units, level 1 holds the selectors after the current block, and only level 2 changes.
  void start_block(size_t index) {
    constexpr size_t block_size = 32;
    for (Lit verdict : std::exchange(verdicts_, {})) solver_.add_clause({verdict});
    if (solver_.inprocessing_due()) solver_.inprocess();
    block_end_ = std::min(index + block_size, candidates_.size());
    if (!solver_.propagate()) return;
    solver_.open_level();
    for (size_t later = block_end_; later < candidates_.size(); ++later)
      solver_.assume(selector(later));
    solver_.meter().charge(candidates_.size() - block_end_);
  }

  // Two equal models satisfy all selectors, so a conflict among those means that there is no model,
  // and then any support will do.
  bool assume_differing(size_t index) {
    solver_.backtrack(1);
    if (has_no_model_ || (has_no_model_ = !solver_.propagate())) return false;
    solver_.open_level();
    bool possible = solver_.assume(positive(candidates_[index])) &&
                    solver_.assume(twin(negative(candidates_[index])));
    for (Lit verdict : verdicts_) possible = possible && solver_.assume(verdict);
    for (size_t later = index + 1; later < block_end_; ++later)
      possible = possible && solver_.assume(selector(later));
    return possible;
  }

  const Var num_vars_;
  const std::span<const Var> candidates_;
  Solver solver_;
  std::vector<Lit> verdicts_;  // of the current block
  size_t block_end_ = 0;
  bool has_no_model_ = false;
};

std::vector<uint32_t> frequencies(const Problem& problem) {
  std::vector<uint32_t> frequency(problem.num_vars());
  for (Lit lit : problem.clauses.literals()) ++frequency[lit.var()];
  return frequency;
}

}  // namespace

void define_by_gates(Problem& problem, Meter& meter) {
  const Groups<uint32_t> occurs = occurrences(problem.clauses, problem.num_vars(), meter);
  std::vector<Var> candidates = problem.with_role(Role::support);

  // A variable that no gate could define has to be an input, so those go first.
  GateTest test(problem.clauses, problem.num_vars(), meter);
  std::vector<uint32_t> members;
  const auto doubtful = std::stable_partition(candidates.begin(), candidates.end(), [&](Var var) {
    members.assign(occurs[positive(var)].begin(), occurs[positive(var)].end());
    members.insert(members.end(), occurs[negative(var)].begin(), occurs[negative(var)].end());
    return !test.defines(var, members);
  });

  // Encoders tend to number inputs first, and inputs tend to occur often. Either guess can fail.
  std::vector<Role> best = roles_from(problem, candidates, occurs, meter);
  if (std::ranges::count(best, Role::support) > doubtful - candidates.begin()) {
    const std::vector<uint32_t> frequency = frequencies(problem);
    std::stable_sort(doubtful, candidates.end(),
                     [&](Var left, Var right) { return frequency[left] > frequency[right]; });
    std::vector<Role> other = roles_from(problem, candidates, occurs, meter);
    if (std::ranges::count(other, Role::support) < std::ranges::count(best, Role::support))
      best = std::move(other);
  }
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (best[var] < problem.vars[var].role) problem.demote(var, best[var]);
    problem.vars[var].role = best[var];
  }
}

bool shrink_support(Problem& problem, uint64_t conflicts_each, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  std::vector<Var> candidates = problem.with_role(Role::support);
  // Rare variables go first: they are the likeliest outputs, and the easiest to eliminate after.
  const std::vector<uint32_t> frequency = frequencies(problem);
  std::ranges::reverse(candidates);
  std::ranges::stable_sort(candidates, {}, [&](Var var) { return frequency[var]; });

  Padoa padoa(problem, candidates, meter);
  bool minimal = true;
  for (size_t index = 0; index < candidates.size(); ++index) {
    if (meter.reached(until)) return false;
    const uint64_t conflicts = padoa.solver().conflicts();
    const Status status =
        padoa.test(index, {until, conflicts + std::min(conflicts_each, unlimited - conflicts)});
    if (status == Status::unsatisfiable) problem.demote(candidates[index], Role::defined);
    minimal &= status != Status::unknown;
  }
  return minimal;
}

}  // namespace satcount
