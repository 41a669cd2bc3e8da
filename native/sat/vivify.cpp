// Vivification (Piette, Hamadi and Sais 2008): falsify a clause literal by literal, and keep only
// the literals that were needed to reach a conflict or to imply another of them.
#include <algorithm>

#include "sat/solver.hpp"

namespace satcount {

Lits Solver::vivify(Lits lits) {
  uint32_t reusable = 0;
  for (Lit lit : lits) {
    if (reusable < level() && decision(reusable + 1) == ~lit)
      ++reusable;
    else if (!is_false(lit) || level_of(lit.var()) > reusable)
      break;
  }
  backtrack(reusable);

  learnt_.clear();
  analysed_.clear();
  bool conflict = false;
  for (Lit lit : lits) {
    if (is_false(lit)) continue;
    if (is_true(lit)) {
      learnt_.push_back(lit);
      if (level_of(lit.var()) > 0)
        for (Lit cause : antecedents(lit.var())) note(cause);
      break;
    }
    decide(~lit);
    if ((conflict = !propagate())) {
      note_conflict();
      break;
    }
  }
  if (!conflict && learnt_.empty())
    for (Lit lit : lits) note(lit);

  trace_to_premises();
  meter_.charge(lits.size());
  if (conflict) backtrack(level() - 1);
  return learnt_;
}

void Solver::vivify_learnt(uint64_t until) {
  std::vector<ClauseRef> candidates;
  for (ClauseRef ref : clauses_) {
    const Clause& clause = arena_[ref];
    if (clause.learnt && !clause.vivified && clause.glue <= middle_glue) candidates.push_back(ref);
  }
  ClauseList copies;
  for (ClauseRef ref : candidates) copies.add(arena_[ref].lits());

  const std::vector<uint8_t> saved_phases = phase_;
  ClauseList shortened;
  std::vector<uint32_t> glues;
  for (uint32_t index : sort_for_vivification(copies, num_vars(), meter_)) {
    if (meter_.reached(until)) break;
    const Lits subset = vivify(copies[index]);
    Clause& clause = arena_[candidates[index]];
    clause.vivified = 1;
    if (subset.size() == clause.size) continue;
    // The old clause goes on propagating until the collection, which is sound.
    clause.garbage = 1;
    shortened.add(subset);
    glues.push_back(clause.glue);
  }
  backtrack(0);
  phase_ = saved_phases;

  for (uint32_t index = 0; index < shortened.size(); ++index) {
    const size_t before = clauses_.size();
    add_clause(shortened[index], true);
    if (clauses_.size() == before) continue;
    Clause& clause = arena_[clauses_.back()];
    clause.glue = std::min<uint32_t>(clause.glue, glues[index]);
    clause.vivified = 1;
    clause.used = 2;
  }
  collect_garbage();
}

std::vector<uint32_t> sort_for_vivification(ClauseList& clauses, size_t num_vars, Meter& meter) {
  LitMap<uint32_t> frequency(num_vars);
  for (Lit lit : clauses.literals()) ++frequency[lit];
  const auto more_frequent = [&](Lit left, Lit right) {
    return frequency[left] != frequency[right] ? frequency[left] > frequency[right] : left < right;
  };
  std::vector<uint32_t> order(clauses.size());
  for (uint32_t index = 0; index < clauses.size(); ++index) {
    order[index] = index;
    std::ranges::sort(clauses.edit(index), more_frequent);
    meter.charge(3 * clauses[index].size());
  }
  std::ranges::stable_sort(order, [&](uint32_t left, uint32_t right) {
    meter.charge(2);
    return std::ranges::lexicographical_compare(clauses[left], clauses[right], more_frequent);
  });
  return order;
}

}  // namespace satcount
