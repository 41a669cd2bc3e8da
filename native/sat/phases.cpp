// Which sign a decision gets: target phases, rephasing and local search (Biere and Fleury 2020).
#include <array>
#include <numeric>

#include "sat/flips.hpp"
#include "sat/solver.hpp"

namespace satcount {

// The stable mode steers towards the longest trail without a conflict.
void Solver::save_target() {
  const size_t size = level_starts_.back();
  if (size <= target_size_) return;
  if (target_size_ == 0 && branch_on_all_) target_ = phase_;
  target_size_ = size;
  for (Lit lit : trail().first(size)) target_[lit.var()] = lit.negative();
  meter_.charge(size / 4);
}

// The signs are disturbed only for a question that has proved hard, since callers set them on
// purpose.
bool Solver::rephasing_due() const {
  const uint64_t due = 100 + 300 * rephasings_ * (rephasings_ + 1) / 2;
  return branch_on_all_ && conflicts_ - question_start_ >= due;
}

// Many encodings have a model in which each decision has the same sign. If one is found, it becomes
// the saved signs.
void Solver::try_constant_signs() {
  const uint32_t floor = level();
  const std::vector<uint8_t> saved = phase_;
  for (bool is_backward : {false, true})
    for (bool is_negative : {true, false}) {
      bool is_consistent = true;
      for (Var index = 0; index < num_vars() && is_consistent; ++index) {
        const Var var = is_backward ? static_cast<Var>(num_vars()) - 1 - index : index;
        if (is_assigned(var)) continue;
        decide({var, is_negative});
        is_consistent = propagate();
      }
      backtrack(floor);
      if (is_consistent) return void(target_size_ = 0);
    }
  phase_ = saved;
}

// The best signs so far take the place of the saved ones. Every other time, local search improves
// them; it cannot see XOR rows.
void Solver::rephase() {
  if (rephasings_++ == 0) return try_constant_signs();
  if (std::exchange(target_size_, 0) > 0) phase_ = target_;
  meter_.charge(num_vars() / 8);
  if (rephasings_ % 2 == 1 || tableau_) return;
  walk((meter_.ticks() - rephased_at_) * walk_percent_ / 100);
  rephased_at_ = meter_.ticks();
}

// The clauses that were not learnt and the binary ones, under the present assignment.
ClauseList Solver::open_clauses() {
  ClauseList open;
  for (Var var = 0; var < num_vars(); ++var)
    for (Lit lit : {positive(var), negative(var)}) {
      if (is_assigned(var)) continue;
      for (const Watch& watch : watches_[lit])
        if (watch.is_binary() && lit < watch.blocker && !is_true(watch.blocker))
          open.add({lit, watch.blocker});
      meter_.charge(2 + watches_[lit].size / 4);
    }
  for (ClauseRef ref : clauses_) {
    Clause& clause = arena_[ref];
    meter_.charge(3);
    if (clause.learnt || clause.garbage ||
        std::ranges::any_of(clause.lits(), [&](Lit lit) { return is_true(lit); }))
      continue;
    for (Lit lit : clause.lits())
      if (!is_false(lit)) open.push(lit);
    open.close();
  }
  return open;
}

// ProbSAT (Balint and Schoening 2012) starts from the saved signs, and leaves the best that it saw.
// It gets more time on a formula where it comes close to a model.
void Solver::walk(uint64_t budget) {
  const ClauseList open = open_clauses();
  if (open.size() == 0) return;
  Flips flips(open, num_vars(), meter_);
  flips.start([&](Var var) { return !phase_[var]; });
  const double length = static_cast<double>(open.num_literals()) / open.size();
  const double base = std::clamp(0.55 * length + 0.85, 2.0, 7.0);
  std::array<double, 32> odds{1};
  for (size_t breaks = 1; breaks < odds.size(); ++breaks) odds[breaks] = odds[breaks - 1] / base;
  const auto odds_of = [&](Lit lit) {
    return odds[std::min(static_cast<size_t>(flips.breaks(lit.var())), odds.size() - 1)];
  };

  Random random(conflicts_);
  size_t fewest = flips.num_false();
  std::vector<Var> since_best;  // it stops growing once a copy of all signs is cheaper
  for (const uint64_t until = meter_.after(budget); fewest > 0 && !meter_.reached(until);) {
    const Lits clause = flips.false_clause(random.word());
    double point = 0;
    for (Lit lit : clause) point += odds_of(lit);
    point *= random.unit();
    size_t index = 0;
    while (index + 1 < clause.size() && (point -= odds_of(clause[index])) > 0) ++index;
    flips.flip(clause[index].var());
    meter_.charge(clause.size());
    if (since_best.size() < num_vars()) since_best.push_back(clause[index].var());
    if (flips.num_false() >= fewest) continue;
    fewest = flips.num_false();
    if (since_best.size() == num_vars()) std::iota(since_best.begin(), since_best.end(), 0u);
    for (Var var : since_best) phase_[var] = !flips.value(var);
    since_best.clear();
  }
  walk_percent_ = fewest <= 3 ? 50 : 5;
}

}  // namespace satcount
