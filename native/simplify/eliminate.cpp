// Bounded variable elimination (Een and Biere 2005). Resolving a variable away keeps the models of
// the others, so it keeps the count whenever the variable is outside the support.
#include <algorithm>
#include <numeric>

#include "simplify/clause_store.hpp"
#include "simplify/gates.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

class Eliminator {
 public:
  Eliminator(Problem& problem, EliminationLimits limits, Meter& meter)
      : problem_(problem),
        limits_(limits),
        meter_(meter),
        store_(problem.clauses, problem.num_vars(), meter),
        marked_(problem.num_vars()),
        frozen_(problem.num_vars()),
        gate_test_(visible_clauses_, problem.num_vars(), meter) {
    for (Var var = 0; var < problem.num_vars(); ++var)
      frozen_[var] =
          limits.exchange ? problem.vars[var].is_weighted() : !problem.vars[var].is_eliminable();
    for (const Xor& row : problem.xors)
      for (Var var : row.vars) frozen_[var] = 1;
  }

  void run(uint64_t until) {
    store_.subsume(meter_.after((until - std::min(until, meter_.ticks())) / 2));
    while (limits_.resolve && !meter_.reached(until) && !store_.has_empty_clause()) {
      std::vector<std::pair<uint64_t, Var>> candidates;
      for (Var var : store_.take_touched())
        if (!frozen_[var] && cost(var) <= most_pairs) candidates.emplace_back(cost(var), var);
      if (candidates.empty()) break;
      std::ranges::sort(candidates);
      meter_.charge(10 * candidates.size());
      for (const auto& candidate : candidates) {
        if (meter_.reached(until)) break;
        try_variable(candidate.second);
        store_.subsume(until);
      }
    }
    problem_.clauses = store_.extract();
    // Without its blocked clauses the formula has more models, which these may not hold in.
    if (enlarged_support_)
      for (Variable& variable : problem_.vars) variable.essential = false;
    if (removed_blocked_) problem_.implied.clear();
    normalise(problem_, meter_);
  }

 private:
  static constexpr uint64_t most_pairs = 2500;
  struct Member {
    ClauseStore::Id id;
    bool in_gate = false;
  };
  using Side = std::vector<Member>;

  uint64_t cost(Var var) const {
    return uint64_t{store_.frequency(positive(var))} * store_.frequency(negative(var));
  }
  bool in_support(Var var) const { return problem_.vars[var].role == Role::support; }
  Side& side(Lit lit) { return sides_[lit.negative()]; }
  Lits lits(const Member& member) const { return store_[member.id]; }

  static Lit other_of(Lits binary, Lit lit) { return binary[0] == lit ? binary[1] : binary[0]; }

  // output <-> a & b & ...
  bool find_and_gate(Lit output) {
    const auto mark_inputs = [&](uint8_t mark) {
      for (const Member& member : side(~output))
        if (lits(member).size() == 2) marked_[other_of(lits(member), ~output)] = mark;
    };
    mark_inputs(1);
    const auto base = std::ranges::find_if(side(output), [&](const Member& member) {
      return std::ranges::all_of(lits(member),
                                 [&](Lit lit) { return lit == output || marked_[~lit]; });
    });
    mark_inputs(0);
    if (base == side(output).end()) return false;

    base->in_gate = true;
    for (Lit lit : lits(*base)) marked_[~lit] = 1;
    for (Member& member : side(~output))
      member.in_gate = lits(member).size() == 2 && marked_[other_of(lits(member), ~output)];
    for (Lit lit : lits(*base)) marked_[~lit] = 0;
    return true;
  }

  // output <-> (condition ? a : b), which includes XOR: two pairs of ternary clauses, each pair
  // equal in a literal of the condition and opposed in the other two.
  bool find_choice_gate(Lit output) {
    struct Half {
      Lit condition;
      Member *first, *second;
    };
    std::vector<Half> halves;
    for (Member& first : side(output)) {
      if (lits(first).size() != 3) continue;
      for (Member& second : side(~output)) {
        if (lits(second).size() != 3) continue;
        int opposed = 0;
        Lit condition = no_lit;
        for (Lit left : lits(first))
          for (Lit right : lits(second)) {
            opposed += left == ~right;
            if (left == right) condition = left;
          }
        meter_.charge(2);
        if (opposed != 2 || condition == no_lit) continue;
        const auto partner = std::ranges::find(halves, ~condition, &Half::condition);
        if (partner != halves.end()) {
          for (Member* member : {&first, &second, partner->first, partner->second})
            member->in_gate = true;
          return true;
        }
        halves.push_back({condition, &first, &second});
      }
    }
    return false;
  }

  // False if the resolvents break the limits. Given a gate, the resolvents between the gate and the
  // other clauses imply the rest.
  bool resolve_all(Var var, bool has_gate) {
    const size_t removed = sides_[0].size() + sides_[1].size();
    // An exchange enlarges the support, so it has to gain more.
    const size_t most = in_support(var) ? removed / 2 : removed + limits_.growth;
    resolvents_.clear();
    for (const Member& first : sides_[0]) {
      bool fits = true;
      for (Lit lit : lits(first)) marked_[lit] = lit.var() != var;
      for (const Member& second : sides_[1]) {
        if (has_gate && first.in_gate == second.in_gate) continue;
        meter_.charge(1 + lits(second).size());
        if (std::ranges::any_of(lits(second), [&](Lit lit) { return marked_[~lit]; })) continue;
        for (Lit lit : lits(first))
          if (lit.var() != var) resolvents_.push(lit);
        for (Lit lit : lits(second))
          if (lit.var() != var && !marked_[lit]) resolvents_.push(lit);
        const size_t longest =
            std::max({size_t{limits_.longest_resolvent}, lits(first).size(), lits(second).size()});
        fits = resolvents_.open_clause().size() <= longest && resolvents_.size() < most;
        resolvents_.close();
        if (!fits) break;
      }
      for (Lit lit : lits(first)) marked_[lit] = 0;
      if (!fits) return false;
    }
    return true;
  }

  // A clause whose resolvents on a hidden variable are all tautologies can be satisfied by flipping
  // that variable, which the count does not see.
  void remove_blocked(Lit pivot) {
    std::erase_if(side(pivot), [&](const Member& member) {
      const Lits clause = lits(member);
      for (Lit lit : clause) marked_[lit] = lit != pivot;
      const bool blocked = std::ranges::all_of(side(~pivot), [&](const Member& other) {
        meter_.charge(lits(other).size());
        return std::ranges::any_of(lits(other), [&](Lit lit) { return marked_[~lit]; });
      });
      for (Lit lit : clause) marked_[lit] = 0;
      if (blocked) store_.remove(member.id);
      removed_blocked_ |= blocked;
      return blocked;
    });
  }

  // Leaves the clauses that show it in `visible_clauses_`.
  bool is_defined_by_neighbours(Var var) {
    visible_clauses_.clear();
    for (const Side& members : sides_)
      for (const Member& member : members)
        if (std::ranges::none_of(lits(member), [&](Lit lit) {
              return problem_.vars[lit.var()].role == Role::hidden;
            }))
          visible_clauses_.add(lits(member));
    std::vector<uint32_t> all(visible_clauses_.size());
    std::iota(all.begin(), all.end(), 0u);
    return gate_test_.defines(var, all);
  }

  // The neighbours determine the variable, so with them in its place the support is one still.
  void exchange_for_neighbours(Var var) {
    for (Lit lit : visible_clauses_.literals())
      enlarged_support_ |=
          std::exchange(problem_.vars[lit.var()].role, Role::support) != Role::support;
    problem_.demote(var, Role::hidden);
  }

  void try_variable(Var var) {
    if (cost(var) > most_pairs || (in_support(var) && cost(var) == 0)) return;
    const Lit output = positive(var);
    for (Lit lit : {output, ~output}) {
      side(lit).clear();
      for (ClauseStore::Id id : store_.holding(lit)) {
        side(lit).push_back({id});
        meter_.charge(3 + store_[id].size() / 4);
      }
    }
    if (in_support(var) && !is_defined_by_neighbours(var)) return;
    const bool has_gate =
        find_and_gate(output) || find_and_gate(~output) || find_choice_gate(output);
    if (resolve_all(var, has_gate)) {
      if (in_support(var)) exchange_for_neighbours(var);
      for (const Side& members : sides_)
        for (const Member& member : members) store_.remove(member.id);
      for (Lits resolvent : resolvents_) store_.add(resolvent);
    } else if (problem_.vars[var].role == Role::hidden && !has_gate) {
      remove_blocked(output);
      remove_blocked(~output);
    }
  }

  Problem& problem_;
  const EliminationLimits limits_;
  Meter& meter_;
  ClauseStore store_;
  LitMap<uint8_t> marked_;
  std::vector<uint8_t> frozen_;
  Side sides_[2];
  ClauseList resolvents_;
  ClauseList visible_clauses_;
  GateTest gate_test_;
  bool removed_blocked_ = false, enlarged_support_ = false;
};

}  // namespace

void eliminate(Problem& problem, EliminationLimits limits, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  Eliminator(problem, limits, meter).run(until);
}

}  // namespace satcount
