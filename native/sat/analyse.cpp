// Conflict analysis: to the first unique implication point (UIP), or back to the premises.
#include <algorithm>

#include "sat/solver.hpp"

namespace satcount {

Lits Solver::antecedents(Var var) { return antecedents(true_literal(var), vars_[var].reason); }

Lits Solver::antecedents(Lit lit, Reason reason) {
  if (reason.is_clause()) {
    Clause& clause = arena_[reason.clause()];
    // The literal is one of the two watched ones, and their order is free.
    if (clause[0] != lit) std::swap(clause[0], clause[1]);
    return clause.lits().subspan(1);
  }
  reason_lits_.clear();
  if (reason.is_binary()) reason_lits_.push_back(reason.other());
  if (reason.is_row()) tableau_->explain(reason.row(), reason_lits_);
  return reason_lits_;
}

std::vector<Lit> Solver::conflict_clause() {
  const Lits others = antecedents(conflict_lit_, conflict_reason_);
  std::vector<Lit> clause(others.begin(), others.end());
  clause.push_back(conflict_lit_);
  return clause;
}

// Leaves the levels of the literals stamped.
uint32_t Solver::glue_of(Lits lits) {
  if (level_stamps_.size() <= level()) level_stamps_.resize(2 * size_t{level()} + 1, 0);
  ++stamp_;
  uint32_t glue = 0;
  for (Lit lit : lits) {
    uint64_t& stamp = level_stamps_[level_of(lit.var())];
    glue += stamp != stamp_;
    stamp = stamp_;
  }
  return glue;
}

void Solver::refresh(Clause& clause) {
  if (!clause.learnt) return;
  if (clause.glue > core_glue)
    clause.glue = std::min<uint32_t>(clause.glue, glue_of(clause.lits()) - 1);
  clause.used = clause.glue <= middle_glue ? 2 : 1;
}

void Solver::find_first_uip() {
  learnt_.assign(1, no_lit);
  analysed_.clear();
  uint32_t unresolved = 0;
  const auto take = [&](Lit lit) {
    const Var var = lit.var();
    if (marks_[var] != Mark::none || level_of(var) == 0) return;
    marks_[var] = Mark::seen;
    analysed_.push_back(var);
    if (level_of(var) == level())
      ++unresolved;
    else
      learnt_.push_back(lit);
  };

  take(conflict_lit_);
  Lit lit = conflict_lit_;
  Reason reason = conflict_reason_;
  for (size_t index = trail_.size();;) {
    if (reason.is_clause()) refresh(arena_[reason.clause()]);
    const Lits causes = antecedents(lit, reason);
    SATCOUNT_CHECK(std::ranges::all_of(causes, [&](Lit cause) { return is_false(cause); }));
    for (Lit cause : causes) take(cause);
    meter_.charge(4 + causes.size());
    do lit = trail_[--index];
    while (marks_[lit.var()] == Mark::none);
    if (--unresolved == 0) break;
    reason = vars_[lit.var()].reason;
  }
  learnt_[0] = ~lit;
}

void Solver::note(Lit lit) {
  if (marks_[lit.var()] != Mark::none || level_of(lit.var()) == 0) return;
  marks_[lit.var()] = Mark::seen;
  analysed_.push_back(lit.var());
}

void Solver::note_conflict() {
  note(conflict_lit_);
  for (Lit cause : antecedents(conflict_lit_, conflict_reason_)) note(cause);
}

// Appends to `learnt_` the negated premises from which the noted literals follow.
void Solver::trace_to_premises() {
  for (size_t index = 0; index < analysed_.size(); ++index) {
    const Var var = analysed_[index];
    if (is_premise(var)) learnt_.push_back(~true_literal(var));
    for (Lit cause : antecedents(var)) note(cause);
  }
  for (Var var : analysed_) marks_[var] = Mark::none;
  meter_.charge(4 * analysed_.size());
}

Lits Solver::failed_assumptions() {
  learnt_.clear();
  analysed_.clear();
  if (inconsistent_) return learnt_;
  if (conflict_reason_ == Reason::none()) learnt_.push_back(~conflict_lit_);
  note_conflict();
  trace_to_premises();
  return learnt_;
}

uint32_t Solver::learn() {
  ++conflicts_;
  find_first_uip();
  minimise();
  for (Var var : analysed_) marks_[var] = Mark::none;

  uint32_t jump = 0;
  if (learnt_.size() > 1) {
    const auto earlier = [&](Lit left, Lit right) {
      return level_of(left.var()) < level_of(right.var());
    };
    std::iter_swap(learnt_.begin() + 1,
                   std::max_element(learnt_.begin() + 1, learnt_.end(), earlier));
    jump = level_of(learnt_[1].var());
  }
  SATCOUNT_CHECK(std::ranges::all_of(learnt_, [&](Lit lit) { return is_false(lit); }));
  SATCOUNT_CHECK(level_of(learnt_[0].var()) == level() && jump < level());
  if (listener_) listener_->on_learnt();
  const uint32_t glue = glue_of(learnt_) - 1;
  restarts_.on_conflict(glue);
  pending_.push_back({learnt_[0], attach(learnt_, true, glue), jump, 0});
  return jump;
}

}  // namespace satcount
