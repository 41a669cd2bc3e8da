#include "simplify/groups_bound.hpp"

#include <algorithm>
#include <tuple>

#include "simplify/passes.hpp"

namespace satcount {

namespace {

class Grouper {
 public:
  Grouper(const Problem& problem, Meter& meter)
      : problem_(problem),
        meter_(meter),
        solver_(problem.num_vars(), meter),
        times_implied_(problem.num_vars()) {
    load_into(solver_, problem);
    for (const Variable& variable : problem.vars) is_left_.push_back(!variable.is_eliminable());
  }

  bool is_consistent() { return solver_.propagate() && !solver_.inconsistent(); }
  bool is_left(Var var) const { return is_left_[var] && !solver_.is_assigned(var); }

  // The weight of a variable that no group owns.
  WideFloat weight_alone(Var var) const {
    if (!is_left_[var]) return 1;
    return solver_.is_assigned(var) ? problem_.weight_of(solver_.true_literal(var))
                                    : problem_.most_weight_of(var);
  }

  // Each step adds the variable that the most assignments imply, since it at most doubles the rest.
  WideFloat grow_group(Var first, uint64_t most, uint64_t until) {
    group_.clear();
    weighted_.clear();
    for (Var next = first;;) {
      group_.push_back(next);
      take(next);
      uint64_t count = 0;
      enumerate([&] { ++count, tally(); });
      next = no_var;
      uint64_t best = 0;
      for (Var var : std::exchange(implied_, {})) {
        const uint64_t times = std::exchange(times_implied_[var], 0);
        if (times == count)
          take(var);
        else if (times > best && problem_.vars[var].role == Role::support)
          std::tie(next, best) = std::pair(var, times);
      }
      if (next == no_var || 2 * count - best > most || meter_.reached(until))
        return weighted_.empty() ? static_cast<double>(count) : weigh_group();
    }
  }

 private:
  void take(Var var) {
    is_left_[var] = 0;
    if (problem_.vars[var].is_weighted()) weighted_.push_back(var);
  }

  WideFloat weigh_group() {
    WideFloat total;
    enumerate([&] {
      WideFloat weight = 1;
      for (Var var : weighted_) weight *= problem_.weight_of(solver_.true_literal(var));
      total += weight;
      meter_.charge(4 * weighted_.size());
    });
    return total;
  }

  template <class Visit>
  void enumerate(Visit&& visit) {
    std::vector<size_t> positions;  // in the group, of each level's decision
    for (size_t position = 0;;) {
      if (solver_.propagate()) {
        while (position < group_.size() && solver_.is_assigned(group_[position])) ++position;
        if (position < group_.size()) {
          positions.push_back(position);
          solver_.decide(positive(group_[position]));
          continue;
        }
        visit();
      }
      while (!positions.empty() &&
             solver_.decision(static_cast<uint32_t>(positions.size())).negative())
        positions.pop_back();
      solver_.backtrack(positions.empty() ? 0 : static_cast<uint32_t>(positions.size() - 1));
      if (positions.empty()) return;
      solver_.decide(negative(group_[position = positions.back()]));
    }
  }

  void tally() {
    const Lits assigned = solver_.trail_from(1);
    for (Lit lit : assigned)
      if (is_left_[lit.var()] && times_implied_[lit.var()]++ == 0) implied_.push_back(lit.var());
    meter_.charge(4 + assigned.size() / 2);
  }

  const Problem& problem_;
  Meter& meter_;
  Solver solver_;
  std::vector<uint8_t> is_left_;
  std::vector<Var> group_, implied_, weighted_;
  std::vector<uint64_t> times_implied_;
};

}  // namespace

WideFloat groups_bound(const Problem& problem, uint64_t most_each, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  Grouper grouper(problem, meter);
  if (!grouper.is_consistent()) return 0;
  WideFloat bound = 1;
  for (Var var : problem.with_role(Role::support))
    if (grouper.is_left(var) && !meter.reached(until))
      bound *= grouper.grow_group(var, most_each, until);
  for (Var var = 0; var < problem.num_vars(); ++var) bound *= grouper.weight_alone(var);
  return bound;
}

}  // namespace satcount
