// Shortening a learnt clause: drop literals that the others imply (Soerensson and Biere 2009).
#include <algorithm>

#include "sat/solver.hpp"

namespace satcount {

// True if the marked literals imply the false literal. Depth-first with an explicit stack; a
// variable is on the stack twice, first to expand it and then (as a true literal) to settle it.
bool Solver::is_redundant(Lit root) {
  const auto settle = [&](Var var, Mark mark) {
    if (var == root.var()) return;
    marks_[var] = mark;
    marked_.push_back(var);
  };
  const auto hopeless = [&](Var var) {
    return marks_[var] == Mark::needed || is_premise(var) || level_stamps_[level_of(var)] != stamp_;
  };

  if (is_premise(root.var())) return false;
  scratch_.assign(1, root);
  while (!scratch_.empty()) {
    const Lit lit = scratch_.back();
    if (is_true(lit) || (lit != root && marks_[lit.var()] == Mark::redundant)) {
      if (is_true(lit)) settle(lit.var(), Mark::redundant);
      scratch_.pop_back();
      continue;
    }
    scratch_.back() = ~lit;
    const Lits causes = antecedents(lit.var());
    meter_.charge(2 + causes.size() / 2);
    for (Lit cause : causes) {
      const Var var = cause.var();
      if (marks_[var] == Mark::seen || marks_[var] == Mark::redundant || level_of(var) == 0)
        continue;
      if (hopeless(var)) {
        for (Lit open : scratch_)
          if (is_true(open)) settle(open.var(), Mark::needed);
        return false;
      }
      scratch_.push_back(cause);
    }
  }
  return true;
}

void Solver::minimise() {
  glue_of(learnt_);  // a literal can only follow from the clause if its level occurs there
  learnt_.erase(std::remove_if(learnt_.begin() + 1, learnt_.end(),
                               [&](Lit lit) { return is_redundant(lit); }),
                learnt_.end());
  for (Var var : marked_) marks_[var] = Mark::none;
  marked_.clear();
}

}  // namespace satcount
