// The variables with many values that a formula encodes, one literal for each value.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

// Every model makes at most one of the literals true.
struct ExclusiveGroup {
  std::vector<Lit> literals;
  bool is_exactly_one = false;
};

// Each variable is in one group, which may have no other. They are found greedily among the binary
// clauses, beginning with the groups that a clause makes exactly-one.
std::vector<ExclusiveGroup> exclusive_groups(const Problem& problem, Meter& meter);

}  // namespace satcount
