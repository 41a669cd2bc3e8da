// The graph in which two variables are neighbours if they share a clause.
#pragma once

#include "base/groups.hpp"

namespace satcount {

using Vertex = uint32_t;
using Graph = Groups<Vertex>;

// The first vertices are the variables. A very long clause is a further vertex, joined to its
// variables, since a clique on them would outweigh the whole formula.
Graph primal_graph(const ClauseList& clauses, size_t num_vars, Meter& meter);

}  // namespace satcount
