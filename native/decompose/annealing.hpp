// Improves a decomposition by simulated annealing on a binary tree over the graph's cliques, as is
// done for tensor networks (Kalachev, Panteleev and Yung 2021). A move turns ((a, b), c) into
// ((a, c), b), which changes only two bags.
#pragma once

#include "base/random.hpp"
#include "decompose/elimination.hpp"

namespace satcount {

// One cooling of about `budget` ticks, from `start` and from this temperature in bits. The result
// may be worse.
Decomposition anneal(const Graph& graph, const Decomposition& start, double temperature,
                     uint64_t budget, Random& random, Meter& meter);

}  // namespace satcount
