// Belief propagation for the uniform distribution on the models. Exact where the graph of variables
// and clauses is a forest; a guess elsewhere.
#pragma once

#include "base/clause_list.hpp"
#include "base/wide_float.hpp"

namespace satcount {

class Beliefs {
 public:
  // The clauses must outlive it.
  Beliefs(const ClauseList& clauses, size_t num_vars, Meter& meter);

  // Before a run: the variable is so many times as likely true as false, but for the clauses.
  void set_odds(Var var, const WideFloat& odds) { odds_[var] = odds; }
  // `damping` is the share of each old message that stays. True if no message moved by more than
  // this share of itself in the last sweep.
  bool run(double damping, uint32_t most_sweeps, double tolerance);
  double marginal(Var var) const;
  // The Bethe estimate of the number of models (Yedidia, Freeman and Weiss 2005).
  double log2_count();

 private:
  void listen(Lits clause, const double* messages);

  const ClauseList& clauses_;
  Meter& meter_;
  // From a clause to each of its literals: the chance that another one satisfies it.
  std::vector<double> messages_;
  std::vector<WideFloat> odds_;     // of each variable being true
  std::vector<double> satisfying_;  // to the current clause: each literal's chance without it
  std::vector<double> earlier_;
};

}  // namespace satcount
