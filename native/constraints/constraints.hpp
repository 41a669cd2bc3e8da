// Clauses, XORs and linear constraints over Booleans, in the user's numbering less one.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

// The weights of the true literals add up to between `least` and `most`. Weights are positive.
struct Linear {
  std::vector<std::pair<int64_t, Lit>> terms;
  int64_t least = 0, most = 0;
};

struct Constraints {
  // The support is counted and has names. A defined variable has no name and no weight.
  std::vector<Role> roles;
  ClauseList clauses;  // each over distinct variables
  std::vector<Xor> xors;
  std::vector<Linear> linears;

  Var num_vars() const { return static_cast<Var>(roles.size()); }
};

// A linear constraint comes as its number of terms, `least`, `most`, and then each weight with its
// literal. The variables after `num_own` are defined, unless there is a projection.
Constraints read_constraints(const Source& source, std::span<const int64_t> linears,
                             uint32_t num_own, Meter& meter);

// ---- Recovering structure from clauses. Each pass keeps the models on the support.

// Replaces each group of clauses that share hidden variables by a cardinality constraint, if it
// equals one. False if the budget ran out.
bool recover_cardinalities(Constraints& constraints, uint64_t budget, Meter& meter);

// Writes as clauses the linear constraints that say "at least one" or "at most one" of a few.
void expand_short_linears(Constraints& constraints, Meter& meter);

// If k disjoint clauses lie within k groups of which at most one literal is true, then each clause
// and each group has exactly one true literal. With more clauses there is no model. This adds the
// clauses that say so.
void add_pigeonhole_consequences(Constraints& constraints, Meter& meter);

}  // namespace satcount
