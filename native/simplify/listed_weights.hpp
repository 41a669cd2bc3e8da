// The weights that a formula lists for its counted variables.
#pragma once

#include "parse/number.hpp"
#include "simplify/numbering.hpp"
#include "simplify/problem.hpp"

namespace satcount {

struct ListedWeights {
  ListedWeights(const Source& source, const Numbering& number, size_t num_vars, Meter& meter);

  std::vector<std::pair<Var, WeightPair>> pairs;
  // The unlisted variables weigh 2 to this power in all.
  int64_t doublings;
  // The weight of all assignments, rounded up. It is exact where each variable's two weights add up
  // to a power of two, so the bound on a probability is 1. It means nothing if a weight is signed.
  WideFloat total;
};

}  // namespace satcount
