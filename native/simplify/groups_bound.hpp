// A certain upper bound on a count, from unit propagation within groups of the support.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

// Divides the support into groups of variables that imply much about each other. Each has up to
// about `most_each` assignments that propagation does not refute, and owns the variables that they
// all imply. The product of the groups' weights is at least the sum of weights, since every model
// gives each group one of those assignments. No weight may be signed, and the factor is left out.
WideFloat groups_bound(const Problem& problem, uint64_t most_each, uint64_t budget, Meter& meter);

}  // namespace satcount
