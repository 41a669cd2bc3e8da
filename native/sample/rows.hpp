// Sampled assignments to a problem's support, in the form in which they pass between kernels.
#pragma once

#include "bit_parallel/chance.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// One assignment after another, as DIMACS literals over the variables' names. Each has the same
// variables in the same order.
using Rows = std::vector<int32_t>;

template <class IsTrue>
void append_row(Rows& rows, const Problem& problem, std::span<const Var> support,
                IsTrue&& is_true) {
  for (size_t column = 0; column < support.size(); ++column)
    rows.push_back(problem.vars[support[column]].dimacs(!is_true(column)));
}

inline Chance chance_of(const Problem& problem, const Variable& variable) {
  if (!variable.is_weighted()) return {};
  const Weight& weight = problem.weights[variable.weight];
  return {weight.positive.to_float(), weight.negative.to_float()};
}

}  // namespace satcount
