// A certain upper bound on a count, from unit propagation within groups of the support.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

// Divides the support into groups of variables that imply much about each other. For each it gives
// the number of assignments that propagation does not refute, up to about `most_each`. Their
// product is at least the number of assignments to the support that extend to a model.
std::vector<uint64_t> group_counts(const Problem& problem, uint64_t most_each, uint64_t budget,
                                   Meter& meter);

}  // namespace satcount
