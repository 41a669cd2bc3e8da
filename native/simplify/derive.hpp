// New problems from a prepared one. Each leaves its factor out.
#pragma once

#include "cells/hash_rows.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// Copies that share no variable, so that the count is raised to this power.
Problem power(const Problem& problem, uint32_t copies, Meter& meter);

// The models with these DIMACS literals. Each variable is named by its number in the given problem.
// What the literals fix or free goes into the factor.
Problem conditioned(const Problem& problem, const std::vector<int32_t>& literals, Meter& meter);

// The models in a cell.
Problem cell_of(const Problem& problem, const HashRows& hash, size_t level, Meter& meter);

}  // namespace satcount
