// Unit propagation with two watched literals, then Gauss-Jordan propagation, to a fixed point.
#include "sat/solver.hpp"

namespace satcount {

void Solver::set_conflict(Lit lit, Reason reason) {
  conflict_lit_ = lit;
  conflict_reason_ = reason;
  if (level() == 0) inconsistent_ = true;
}

bool Solver::propagate() {
  if (inconsistent_) return false;
  if (!pending_.empty() && !assert_late()) return false;
  // Clauses go first: they are cheaper, and their reasons are far shorter.
  do {
    if (!propagate_clauses()) return false;
    if (tableau_ && !tableau_->propagate(*this)) return false;
  } while (propagated_ < trail_.size());
  return true;
}

bool Solver::assert_late() {
  for (; !pending_.empty(); pending_.pop_back()) {
    Late late = pending_.back();
    meter_.charge(1);
    if (is_false(late.lit)) {
      pending_.pop_back();
      set_conflict(late.lit, late.reason);
      return false;
    }
    if (!is_true(late.lit)) assign(late.lit, late.reason);
    late.asserted_at = level();
    if (late.level < level()) late_.push_back(late);
  }
  return true;
}

bool Solver::propagate_clauses() {
  const Value* const values = values_.data();
  const auto value_of = [values](Lit lit) { return values[lit.code()]; };
  uint64_t ticks = 0;
  bool consistent = true;

  while (consistent && propagated_ < trail_.size()) {
    const Lit falsified = ~trail_[propagated_++];
    WatchList& list = watches_[falsified];
    Watch* kept = list.begin();
    const Watch* next = kept;
    const Watch* const end = list.end();
    ticks += 3 + list.size / 2;

    while (next != end) {
      const Watch watch = *kept++ = *next++;
      const Value blocker_value = value_of(watch.blocker);
      if (blocker_value == Value::yes) continue;

      if (watch.is_binary()) {
        if (blocker_value == Value::no) {
          set_conflict(watch.blocker, Reason::binary(falsified));
          consistent = false;
          break;
        }
        assign(watch.blocker, Reason::binary(falsified));
        continue;
      }

      ticks += 2;
      Clause& clause = arena_[watch.ref];
      const Lit other = Lit::from_code(clause[0].code() ^ clause[1].code() ^ falsified.code());
      const Value other_value = value_of(other);
      if (other_value == Value::yes) {
        kept[-1].blocker = other;
        continue;
      }

      Lit* const middle = clause.begin() + clause.cursor;
      Lit* found = middle;
      while (found != clause.end() && value_of(*found) == Value::no) ++found;
      if (found == clause.end()) {
        found = clause.begin() + 2;
        while (found != middle && value_of(*found) == Value::no) ++found;
        if (found == middle) found = nullptr;
      }

      if (found) {
        clause.cursor = static_cast<uint32_t>(found - clause.begin());
        const Lit replacement = *found;
        clause[0] = other;
        clause[1] = replacement;
        *found = falsified;
        watch_pool_.push(watches_[replacement], {other, watch.ref});
        --kept;
      } else if (other_value == Value::unset) {
        // The implied literal goes first, and stays there for as long as it is true.
        clause[0] = other;
        clause[1] = falsified;
        assign(other, Reason::clause(watch.ref));
      } else {
        set_conflict(other, Reason::clause(watch.ref));
        consistent = false;
        break;
      }
    }

    while (next != end) *kept++ = *next++;
    list.size = static_cast<uint32_t>(kept - list.begin());
    if (ticks > 10'000) meter_.charge(std::exchange(ticks, 0));
  }
  meter_.charge(ticks);
  return consistent;
}

}  // namespace satcount
