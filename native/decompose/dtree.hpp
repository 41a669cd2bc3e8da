// A dtree (Darwiche 2001): a binary tree with the clauses at its leaves. A node's separator is the
// variables that its two subtrees share, less those of the separators above it.
#pragma once

#include "decompose/elimination.hpp"

namespace satcount {

// Builds the dtree that joins, for each vertex of the elimination in turn, the trees that hold it.
// Returns the depth of each variable's separator.
std::vector<uint32_t> separator_depths(const ClauseList& clauses, size_t num_vars,
                                       const Decomposition& elimination, Meter& meter);

}  // namespace satcount
