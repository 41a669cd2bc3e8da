// New problems from a prepared one. Each leaves its factor out, unless it says otherwise.
#pragma once

#include "cells/hash_rows.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// Copies that share no variable, so that the count is raised to this power.
Problem power(const Problem& problem, uint32_t copies, Meter& meter);

// The models with these DIMACS literals. Each variable is named by its number in the given problem.
// What the literals fix or free goes into the factor.
Problem conditioned(const Problem& problem, const std::vector<int32_t>& literals, Meter& meter);

// The same count and factor. Each clause with so many literals, none of them hidden, is replaced by
// a variable that weighs -1 if it is true, and then makes them all false. Nothing if there is none.
std::optional<Problem> with_signed_clauses(const Problem& problem, size_t least_size, Meter& meter);

// The models in a cell.
Problem cell_of(const Problem& problem, const HashRows& hash, size_t level, Meter& meter);

}  // namespace satcount
