// The CDCL loop: decisions, restarts and the schedule of everything else.
#include <algorithm>

#include "sat/solver.hpp"

namespace satcount {

Status Solver::solve(Lits assumptions, Limit limit) {
  for (;;) {
    backtrack(0);
    meter_.charge(10 + assumptions.size());
    if (inprocessing_due()) inprocess();
    if (!propagate()) return Status::unsatisfiable;
    open_level();
    for (Lit lit : assumptions)
      if (!assume(lit)) return Status::unsatisfiable;
    const Status status = search(1, until_inprocessing(limit));
    if (status != Status::unknown || reached(limit)) return status;
  }
}

Status Solver::search(uint32_t floor, Limit limit) {
  const uint64_t start = meter_.ticks();
  const auto finish = [&](Status status) {
    search_ticks_ += meter_.ticks() - start;
    if (status != Status::unknown) start_question();
    return status;
  };
  if (!branch_on_all_) target_size_ = 0;
  for (;;) {
    if (!propagate()) {
      if (level() <= floor || inconsistent_) return finish(Status::unsatisfiable);
      if (restarts_.stable()) save_target();
      const uint32_t jump = learn();
      for (Var var : analysed_) order_.bump(var);
      order_.decay(restarts_.stable() ? 0.95 : 0.92);
      meter_.charge(3 * analysed_.size());
      backtrack(std::max(jump, floor));
    } else if (const Lit lit = next_decision(); lit == no_lit) {
      SATCOUNT_CHECK(trail_.size() < num_vars() || satisfies_every_clause());
      return finish(Status::satisfiable);
    } else if (reached(limit)) {
      return finish(Status::unknown);
    } else if (rephasing_due() && !coin_) {
      backtrack(floor);
      if (!propagate()) return finish(Status::unsatisfiable);
      rephase();
    } else if (restarts_.due() && !coin_) {
      restart(floor);
    } else {
      reduce_if_due();
      decide(lit);
    }
  }
}

// It goes by the watches, which hold the binary clauses too.
bool Solver::satisfies_every_clause() {
  const auto holds = [&](Lit lit) { return is_true(lit); };
  for (Lit lit : trail_)
    for (const Watch& watch : watches_[~lit])
      if (watch.is_binary() ? !holds(watch.blocker)
                            : std::ranges::none_of(arena_[watch.ref].lits(), holds))
        return false;
  return true;
}

Lit Solver::next_decision() {
  if (trail_.size() == num_vars()) return no_lit;  // saves emptying the heap after each model
  uint64_t popped = 0;
  for (; !order_.empty() && is_assigned(order_.top()); ++popped) order_.pop();
  meter_.charge(2 + 6 * popped);
  if (order_.empty()) return no_lit;
  const Var var = order_.top();
  if (coin_) return {var, coin_->coin()};
  return {var, (restarts_.stable() && target_size_ > 0 ? target_ : phase_)[var] != 0};
}

// Keeps the decisions that would be made again (van der Tak, Ramos and Heule 2011).
void Solver::restart(uint32_t floor) {
  const double next_activity = order_.activity(order_.top());
  uint32_t kept = floor;
  while (kept < level() && order_.activity(decision(kept + 1).var()) > next_activity) ++kept;
  backtrack(kept);
  restarts_.on_restart();
}

void Solver::branch_only_on(std::span<const Var> vars) {
  if (branch_on_all_) std::fill(branchable_.begin(), branchable_.end(), uint8_t{0});
  branch_on_all_ = false;
  for (Var var : branch_vars_) branchable_[var] = 0;
  order_.clear();
  branch_vars_.assign(vars.begin(), vars.end());
  for (Var var : vars) {
    branchable_[var] = 1;
    order_.insert(var);
  }
  meter_.charge(2 * vars.size());
}

void Solver::shuffle(Random& random) {
  backtrack(0);
  order_.shuffle(random);
  for (Var var = 0; var < num_vars(); ++var) set_phase({var, random.coin()});
  meter_.charge(4 * num_vars());
}

void Solver::inprocess() {
  backtrack(0);
  next_inprocessing_ = conflicts_ + 2000 + 200 * ++inprocessings_;
  if (!propagate()) return;
  vivify_learnt(meter_.after(search_ticks_ / 5));
  search_ticks_ = 0;
  remove_fixed();
}

}  // namespace satcount
