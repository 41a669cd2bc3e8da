// Variables, clauses and the trail.
#include "sat/solver.hpp"

#include <algorithm>

namespace satcount {

Solver::Solver(size_t num_vars, Meter& meter) : meter_(meter) {
  resize(num_vars);
  start_question();
}

void Solver::resize(size_t num_vars) {
  // A literal must fit beside the tag of a Reason.
  if (2 * num_vars >= ClauseArena::max_words) throw std::bad_alloc();
  const auto first = static_cast<Var>(vars_.size());
  watches_.grow(num_vars, {}, meter_);
  values_.grow(num_vars, Value::unset, meter_);
  grow(vars_, num_vars, {0, Reason::none()}, meter_);
  branchable_.resize(num_vars, branch_on_all_);
  phase_.resize(num_vars, 1);
  target_.resize(num_vars, 1);
  marks_.resize(num_vars, Mark::none);
  order_.resize(num_vars);
  if (branch_on_all_)
    for (Var var = first; var < num_vars; ++var) order_.insert(var);
  meter_.charge(num_vars - first);
}

Var Solver::add_var() {
  backtrack(0);
  resize(num_vars() + 1);
  return static_cast<Var>(num_vars() - 1);
}

void Solver::watch(ClauseRef ref) {
  Clause& clause = arena_[ref];
  watch_pool_.push(watches_[clause[0]], {clause[1], ref});
  watch_pool_.push(watches_[clause[1]], {clause[0], ref});
}

// Watches the first two literals, and returns the reason that the clause is for the first.
Reason Solver::attach(Lits lits, bool learnt, uint32_t glue) {
  if (lits.size() == 1) return Reason::unit();
  if (lits.size() == 2) {
    watch_pool_.push(watches_[lits[0]], {lits[1], Watch::binary_mark});
    watch_pool_.push(watches_[lits[1]], {lits[0], Watch::binary_mark});
    if (learnt) learnt_binaries_.add(lits);
    return Reason::binary(lits[1]);
  }
  const ClauseRef ref = arena_.add(lits, learnt, glue);
  arena_[ref].used = 1;
  clauses_.push_back(ref);
  watch(ref);
  return Reason::clause(ref);
}

void Solver::add_clause(Lits lits, bool learnt) {
  backtrack(0);
  meter_.charge(4 + lits.size());
  scratch_.clear();
  for (Lit lit : lits) {
    if (is_true(lit)) return;
    if (!is_false(lit)) scratch_.push_back(lit);
  }
  if (scratch_.empty())
    inconsistent_ = true;
  else if (scratch_.size() == 1)
    assign(scratch_[0], Reason::unit());
  else
    attach(scratch_, learnt, static_cast<uint32_t>(scratch_.size() - 1));
}

void Solver::add_clauses(const ClauseList& clauses, bool learnt) {
  arena_.reserve(arena_.num_words() + clauses.num_literals() + 3 * size_t{clauses.size()});
  // Binary clauses go first, so that they lead their watch lists.
  for (Lits clause : clauses)
    if (clause.size() <= 2) add_clause(clause, learnt);
  for (Lits clause : clauses)
    if (clause.size() > 2) add_clause(clause, learnt);
}

void Solver::remove_clause(Lits lits) {
  backtrack(0);
  const auto unwatch = [&](Lit lit, auto&& is_wanted) {
    WatchList& list = watches_[lit];
    meter_.charge(1 + list.size / 2);
    Watch* const found = std::find_if(list.begin(), list.end(), is_wanted);
    if (found == list.end()) return Watch::binary_mark;
    return std::exchange(*found, list[--list.size]).ref;
  };
  if (lits.size() == 2) {
    for (size_t own : {0, 1})
      unwatch(lits[own],
              [&](Watch watch) { return watch.is_binary() && watch.blocker == lits[1 - own]; });
    return;
  }
  for (Lit lit : lits) {
    const ClauseRef ref = unwatch(lit, [&](Watch watch) {
      return !watch.is_binary() && std::ranges::is_permutation(arena_[watch.ref].lits(), lits);
    });
    if (ref == Watch::binary_mark) continue;
    Clause& clause = arena_[ref];
    clause.garbage = 1;
    unwatch(clause[clause[0] == lit], [&](Watch watch) { return watch.ref == ref; });
    return;
  }
}

void Solver::set_rows(std::span<const Xor> rows, Lit guard) {
  backtrack(0);
  tableau_.reset();
  if (rows.empty()) return;
  tableau_ = Tableau::build(rows, guard, *this);
  if (tableau_) return;
  if (guard == no_lit)
    inconsistent_ = true;
  else
    add_clause({~guard});
}

bool Solver::assume(Lit lit) {
  if (values_[lit] == Value::unset) assign(lit, Reason::none());
  if (is_false(lit)) {
    conflict_lit_ = lit;
    conflict_reason_ = Reason::none();
  }
  return is_true(lit);
}

void Solver::backtrack(uint32_t target) {
  if (!pending_.empty())
    std::erase_if(pending_, [&](const Late& late) { return late.level > target; });
  if (target >= level()) return;
  const size_t kept = level_starts_[target];
  if (tableau_) tableau_->backtrack(trail_, kept, target);
  for (size_t index = kept; index < trail_.size(); ++index) {
    const Lit lit = trail_[index];
    values_[lit] = values_[~lit] = Value::unset;
    phase_[lit.var()] = lit.negative();
    if (branchable_[lit.var()]) order_.insert(lit.var());
  }
  trail_.resize(kept);
  level_starts_.resize(target);
  propagated_ = std::min(propagated_, kept);
  for (; !late_.empty() && late_.back().asserted_at > target; late_.pop_back())
    if (late_.back().level <= target) pending_.push_back(late_.back());
}

bool Solver::exclude(std::span<Lit> lits, uint32_t floor) {
  const auto later = [&](Lit left, Lit right) {
    return level_of(left.var()) > level_of(right.var());
  };
  std::partial_sort(lits.begin(), lits.begin() + std::min<size_t>(2, lits.size()), lits.end(),
                    later);
  if (lits.empty() || level_of(lits[0].var()) <= floor) return false;
  const uint32_t top = level_of(lits[0].var());
  const uint32_t second = lits.size() > 1 ? level_of(lits[1].var()) : 0;
  backtrack(std::max(floor, std::min(second, top - 1)));
  const Reason reason = attach(lits, false, 0);
  if (second < top) pending_.push_back({lits[0], reason, second, 0});
  meter_.charge(lits.size());
  return true;
}

ClauseList Solver::learnt_clauses(uint32_t max_glue) {
  ClauseList result = learnt_binaries_;
  for (ClauseRef ref : clauses_) {
    Clause& clause = arena_[ref];
    if (clause.learnt && !clause.garbage && clause.glue <= max_glue) result.add(clause.lits());
  }
  return result;
}

}  // namespace satcount
