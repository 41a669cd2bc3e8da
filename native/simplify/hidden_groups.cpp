// Clauses that share hidden variables form a group. The count sees only which assignments to a
// group's other variables extend to it. Two solvers find that out: one proposes an assignment that
// is not yet settled, and the other tries to extend it. Either outcome settles a whole cube. If few
// cubes fail, their negations replace the group.
#include "base/groups.hpp"
#include "base/union_find.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

class GroupProjection {
 public:
  // `context` has the clauses without a hidden variable, which stay.
  GroupProjection(const Problem& problem, const ClauseList& group, const ClauseList& context,
                  Meter& meter)
      : problem_(problem),
        group_(group),
        meter_(meter),
        proposer_(problem.num_vars(), meter),
        extender_(problem.num_vars(), meter),
        is_in_cube_(problem.num_vars()) {
    proposer_.add_clauses(context);
    extender_.add_clauses(group);
    std::vector<Var> own;
    for (Lit lit : group.literals())
      if (!std::exchange(is_in_cube_[lit.var()], true)) own.push_back(lit.var());
    for (Var var : own) {
      is_in_cube_[var] = false;
      if (!is_hidden(var)) shown_.push_back(var);
    }
    extender_.branch_only_on(own);
  }

  // Nothing if the time ran out, or if it would have more literals than the group.
  std::optional<ClauseList> run(Limit limit) {
    ClauseList failing;
    std::vector<Lit> proposal;
    while (!meter_.reached(limit.ticks) && failing.num_literals() <= group_.num_literals()) {
      const Status proposed = proposer_.solve({}, limit);
      if (proposed == Status::unsatisfiable) return failing;
      if (proposed == Status::unknown) break;
      proposal.clear();
      for (Var var : shown_) proposal.push_back(proposer_.true_literal(var));
      const Status extended = extender_.solve(proposal, limit);
      if (extended == Status::unknown) break;
      if (extended == Status::satisfiable) {
        proposer_.add_clause(negated_cube());
      } else {
        failing.add(extender_.failed_assumptions());
        proposer_.add_clause(failing[failing.size() - 1]);
      }
    }
    return std::nullopt;
  }

 private:
  bool is_hidden(Var var) const { return problem_.vars[var].role == Role::hidden; }

  // Together with the hidden values of the model, the cube satisfies every clause.
  std::vector<Lit> negated_cube() {
    std::vector<Lit> negated;
    const auto is_true = [&](Lit lit) { return extender_.is_true(lit); };
    const auto is_enough = [&](Lit lit) {
      return is_true(lit) && (is_hidden(lit.var()) || is_in_cube_[lit.var()]);
    };
    for (Lits clause : group_) {
      if (std::ranges::any_of(clause, is_enough)) continue;
      const Lit lit = *std::ranges::find_if(clause, is_true);
      is_in_cube_[lit.var()] = true;
      negated.push_back(~lit);
    }
    for (Lit lit : negated) is_in_cube_[lit.var()] = false;
    meter_.charge(group_.num_literals() / 2);
    return negated;
  }

  const Problem& problem_;
  const ClauseList& group_;
  Meter& meter_;
  Solver proposer_, extender_;
  std::vector<Var> shown_;
  std::vector<uint8_t> is_in_cube_;
};

}  // namespace

void project_groups(Problem& problem, uint64_t budget, Meter& meter) {
  if (!problem.xors.empty() || problem.count_role(Role::hidden) == 0) return;
  const uint64_t until = meter.after(budget);
  const auto is_hidden = [&](Lit lit) { return problem.vars[lit.var()].role == Role::hidden; };
  UnionFind sets(problem.num_vars());
  for (Lits clause : problem.clauses)
    for (const auto first = std::ranges::find_if(clause, is_hidden); Lit lit : clause)
      if (is_hidden(lit)) sets.unite(first->var(), lit.var());
  ClauseList context;
  std::vector<ClauseList> groups;
  std::vector<uint32_t> group_of(problem.num_vars(), no_var);
  for (Lits clause : problem.clauses) {
    meter.charge(4 * clause.size());
    if (const auto first = std::ranges::find_if(clause, is_hidden); first == clause.end()) {
      context.add(clause);
    } else {
      uint32_t& index = group_of[sets.find(first->var())];
      if (index == no_var) index = static_cast<uint32_t>(groups.size()), groups.emplace_back();
      groups[index].add(clause);
    }
  }

  // The small groups go first, and none gets more than half of what is left while others wait.
  std::ranges::stable_sort(groups, {}, &ClauseList::num_literals);
  bool has_changed = false;
  for (ClauseList& group : groups) {
    if (meter.reached(until)) break;
    const uint64_t share = (until - meter.ticks()) / (&group == &groups.back() ? 1 : 2);
    const Limit limit{.ticks = meter.after(share)};
    if (auto projection = GroupProjection(problem, group, context, meter).run(limit))
      group = std::move(*projection), has_changed = true;
  }
  if (!has_changed) return;
  for (const ClauseList& group : groups)
    for (Lits clause : group) context.add(clause);
  problem.clauses = std::move(context);
  problem.implied.clear();
  normalise(problem, meter);
}

}  // namespace satcount
