#include "simplify/groups_bound.hpp"

#include <algorithm>
#include <tuple>

#include "simplify/passes.hpp"

namespace satcount {

namespace {

class Grouper {
 public:
  Grouper(const Problem& problem, Meter& meter)
      : meter_(meter), solver_(problem.num_vars(), meter), times_implied_(problem.num_vars()) {
    load_into(solver_, problem);
    for (const Variable& variable : problem.vars)
      is_left_.push_back(variable.role == Role::support);
  }

  bool is_consistent() { return solver_.propagate() && !solver_.inconsistent(); }
  bool is_left(Var var) const { return is_left_[var] && !solver_.is_assigned(var); }

  uint64_t take_alone(Var var) {
    is_left_[var] = 0;
    return 2;
  }

  // Each step adds the variable that the most assignments imply, since it at most doubles the rest.
  uint64_t grow_group(Var first, uint64_t most, uint64_t until) {
    group_.clear();
    for (Var next = first;;) {
      group_.push_back(next);
      is_left_[next] = 0;
      const uint64_t count = count_group();
      next = no_var;
      uint64_t best = 0;
      for (Var var : std::exchange(implied_, {})) {
        const uint64_t times = std::exchange(times_implied_[var], 0);
        if (times == count)
          is_left_[var] = 0;
        else if (times > best)
          std::tie(next, best) = std::pair(var, times);
      }
      if (next == no_var || 2 * count - best > most || meter_.reached(until)) return count;
    }
  }

 private:
  uint64_t count_group() {
    uint64_t count = 0;
    std::vector<size_t> positions;  // in the group, of each level's decision
    for (size_t position = 0;;) {
      if (solver_.propagate()) {
        while (position < group_.size() && solver_.is_assigned(group_[position])) ++position;
        if (position < group_.size()) {
          positions.push_back(position);
          solver_.decide(positive(group_[position]));
          continue;
        }
        ++count;
        tally();
      }
      while (!positions.empty() &&
             solver_.decision(static_cast<uint32_t>(positions.size())).negative())
        positions.pop_back();
      solver_.backtrack(positions.empty() ? 0 : static_cast<uint32_t>(positions.size() - 1));
      if (positions.empty()) return count;
      solver_.decide(negative(group_[position = positions.back()]));
    }
  }

  void tally() {
    const Lits assigned = solver_.trail_from(1);
    for (Lit lit : assigned)
      if (is_left_[lit.var()] && times_implied_[lit.var()]++ == 0) implied_.push_back(lit.var());
    meter_.charge(4 + assigned.size() / 2);
  }

  Meter& meter_;
  Solver solver_;
  std::vector<uint8_t> is_left_;
  std::vector<Var> group_, implied_;
  std::vector<uint64_t> times_implied_;
};

}  // namespace

std::vector<uint64_t> group_counts(const Problem& problem, uint64_t most_each, uint64_t budget,
                                   Meter& meter) {
  const uint64_t until = meter.after(budget);
  Grouper grouper(problem, meter);
  if (!grouper.is_consistent()) return {0};
  std::vector<uint64_t> counts;
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (grouper.is_left(var))
      counts.push_back(meter.reached(until) ? grouper.take_alone(var)
                                            : grouper.grow_group(var, most_each, until));
  return counts;
}

}  // namespace satcount
