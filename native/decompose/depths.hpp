// The order in which a search should take the vertices of a tree decomposition.
#pragma once

#include "decompose/elimination.hpp"

namespace satcount {

// For each vertex, the depth of the first bag that holds it when the tree hangs from a bag in its
// middle. A subtree that is long and thin hangs from its own middle in turn: walking along it would
// take quadratic time.
std::vector<uint32_t> vertex_depths(const Decomposition& decomposition, size_t num_vertices,
                                    Meter& meter);

}  // namespace satcount
