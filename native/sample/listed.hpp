// A list of models as a circuit, which can then be sampled like any other.
#pragma once

#include "circuit/circuit.hpp"

namespace satcount {

// The rows must be distinct, and there must be at least one.
inline Circuit circuit_of_rows(std::span<const int32_t> rows, size_t how_many, Meter& meter) {
  Circuit circuit;
  const size_t width = rows.size() / how_many;
  std::vector<Lit> columns;
  for (int32_t literal : rows.first(width)) columns.push_back(circuit.intern(std::abs(literal)));
  std::vector<Node> nodes, literals(width);
  for (size_t row = 0; row < how_many; ++row) {
    for (size_t column = 0; column < width; ++column)
      literals[column] = node_of(columns[column] ^ (rows[row * width + column] < 0));
    nodes.push_back(circuit.add_and(literals));
    meter.charge(1 + width);
  }
  // A balanced tree, so that a draw takes few choices.
  for (size_t next = 0; next + 1 < nodes.size(); next += 2)
    nodes.push_back(circuit.add_decision(no_var, nodes[next], nodes[next + 1]));
  return circuit;
}

}  // namespace satcount
