// Forgetting learnt clauses, and compacting the arena.
#include <algorithm>
#include <cmath>

#include "sat/solver.hpp"

namespace satcount {

void Solver::reduce_if_due() {
  if (conflicts_ < next_reduction_) return;
  reduce();
  next_reduction_ = conflicts_ + static_cast<uint64_t>(600 * std::sqrt(++reductions_ + 2));
}

void Solver::reduce() {
  if (listener_) listener_->before_forgetting_reasons();
  const auto protect = [&](Reason reason) {
    if (!reason.is_clause()) return;
    Clause& clause = arena_[reason.clause()];
    if (!clause.used) clause.used = 1;
  };
  for (Lit lit : trail_)
    if (level_of(lit.var()) > 0) protect(vars_[lit.var()].reason);
  for (const Late& late : late_) protect(late.reason);
  for (const Late& late : pending_) protect(late.reason);

  std::vector<std::pair<uint64_t, ClauseRef>> idle;  // by glue, then size
  for (ClauseRef ref : clauses_) {
    Clause& clause = arena_[ref];
    if (!clause.learnt || clause.garbage || clause.glue <= core_glue) continue;
    if (clause.used)
      --clause.used;
    else
      idle.emplace_back(uint64_t{clause.glue} << 32 | clause.size, ref);
  }
  const auto first_dropped = idle.begin() + static_cast<ptrdiff_t>(idle.size() / 4);
  std::nth_element(idle.begin(), first_dropped, idle.end());
  for (auto entry = first_dropped; entry != idle.end(); ++entry) arena_[entry->second].garbage = 1;
  collect_garbage();
}

// Every clause keeps its two watched literals, so this is sound at any level.
void Solver::collect_garbage() {
  for (WatchList& list : watches_) list.erase_if([](Watch watch) { return !watch.is_binary(); });
  ClauseArena old = std::exchange(arena_, ClauseArena());
  arena_.reserve(old.num_words());
  std::erase_if(clauses_, [&](ClauseRef ref) { return old[ref].garbage; });
  for (ClauseRef& ref : clauses_) {
    Clause& clause = old[ref];
    ref = arena_.add_copy(clause);
    clause.cursor = static_cast<uint32_t>(ref);
    watch(ref);
    meter_.charge(6 + clause.size / 4);
  }

  const auto forward = [&](Reason& reason) {
    if (reason.is_clause()) reason = Reason::clause(ClauseRef{old[reason.clause()].cursor});
  };
  for (Lit lit : trail_) {
    VarState& state = vars_[lit.var()];
    if (state.level == 0) state.reason = Reason::unit();
    forward(state.reason);
  }
  for (Late& late : late_) forward(late.reason);
  for (Late& late : pending_) forward(late.reason);
  meter_.charge(2 * num_vars());
}

void Solver::remove_fixed() {
  backtrack(0);
  if (!propagate() || trail_.size() == fixed_at_last_removal_) return;
  fixed_at_last_removal_ = trail_.size();

  for (ClauseRef ref : clauses_) {
    Clause& clause = arena_[ref];
    if (clause.garbage) continue;
    meter_.charge(1 + clause.size / 2);
    clause.garbage =
        std::any_of(clause.begin(), clause.end(), [&](Lit lit) { return is_true(lit); });
    if (clause.garbage) continue;
    const Lit* end =
        std::remove_if(clause.begin(), clause.end(), [&](Lit lit) { return is_false(lit); });
    clause.size = static_cast<uint32_t>(end - clause.begin());
    if (clause.size > 2) continue;
    attach(clause.lits(), clause.learnt, 0);
    clause.garbage = 1;
  }
  for (Var var = 0; var < num_vars(); ++var)
    for (Lit lit : {positive(var), negative(var)})
      watches_[lit].erase_if(
          [&](Watch watch) { return is_assigned(var) || is_assigned(watch.blocker.var()); });
  collect_garbage();
}

}  // namespace satcount
