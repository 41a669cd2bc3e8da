// Optimisation in a cell, by branch and bound on the CDCL core, which keeps its XOR reasoning.
#pragma once

#include "cells/hash_rows.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// log2 of the largest weight of a model in the cell, without the problem's factor. Nothing if it
// has no model. Every weight must be positive.
std::optional<double> heaviest_in_cell(const Problem& problem, const HashRows& hash, size_t level,
                                       Meter& meter);

}  // namespace satcount
