// Orders of the variables for a BDD of gates. None is best on all fault trees.
#pragma once

#include "gates/gate_graph.hpp"

namespace satcount {

enum class GateOrder {
  // The variable that gets most of a weight which flows down from the top, and then the same
  // without that variable (Minato, Ishiura and Yajima 1990).
  heaviest_first,
  // These are depth-first, and say which input of a gate is visited first.
  most_used_first,
  smallest_first,
  largest_first,
};

// For each module, the modules that its own gates have as inputs, in order.
std::vector<std::vector<Var>> order_leaves(const GateGraph& graph, GateOrder kind, Meter& meter);

}  // namespace satcount
