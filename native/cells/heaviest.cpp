#include "cells/heaviest.hpp"

#include <algorithm>

#include "simplify/passes.hpp"

namespace satcount {

namespace {

// Taking the lighter literal of a variable costs so many bits.
struct Penalty {
  Lit lighter;
  double bits;
};

}  // namespace

std::optional<double> heaviest_in_cell(const Problem& problem, const HashRows& hash, size_t level,
                                       Meter& meter) {
  const std::vector<Var> support = problem.with_role(Role::support);
  hash.require(level, support.size());
  Solver solver(problem.num_vars(), meter);
  std::vector<Xor> rows;
  load_into(solver, problem, rows);
  for (size_t index = 0; index < level; ++index) rows.push_back(hash.over(support, index));
  solver.set_rows(rows);

  std::vector<Penalty> penalties;
  double ideal = 0;
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (!problem.vars[var].is_weighted()) continue;
    const Weight& weight = problem.weights[problem.vars[var].weight];
    const double yes = weight.positive.to_float().log2(), no = weight.negative.to_float().log2();
    ideal += std::max(yes, no);
    penalties.push_back({Lit(var, no < yes), std::abs(yes - no)});
  }
  std::ranges::stable_sort(penalties, std::greater(), &Penalty::bits);

  std::optional<double> least;
  std::vector<Lit> untried;  // for each level: the other side of its decision, or `no_lit`
  for (bool is_open = solver.propagate();;) {
    if (is_open) {
      double cost = 0;
      Lit next = no_lit;
      for (const Penalty& penalty : penalties) {
        if (solver.is_true(penalty.lighter)) cost += penalty.bits;
        if (next == no_lit && !solver.is_assigned(penalty.lighter.var())) next = penalty.lighter;
      }
      meter.charge(4 + penalties.size() / 4);
      const bool may_improve = !least || cost < *least;
      if (may_improve && next != no_lit) {
        solver.decide(~next);
        untried.push_back(next);
        is_open = solver.propagate();
        continue;
      }
      if (may_improve && solver.search(solver.level()) == Status::satisfiable) least = cost;
    }
    while (!untried.empty() && untried.back() == no_lit) untried.pop_back();
    if (untried.empty() || solver.inconsistent()) break;
    const Lit other = std::exchange(untried.back(), no_lit);
    solver.backtrack(static_cast<uint32_t>(untried.size() - 1));
    // What the search has learnt may imply more at this level than was known when it was left.
    is_open = solver.propagate() && !solver.is_false(other);
    if (!is_open) continue;
    solver.open_level();
    is_open = solver.assume(other) && solver.propagate();
  }
  return least ? std::optional(ideal - *least) : std::nullopt;
}

}  // namespace satcount
