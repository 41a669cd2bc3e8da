// Tree decompositions from greedy elimination: take a vertex, join its neighbours, and repeat.
#pragma once

#include "decompose/graph.hpp"

namespace satcount {

// Bag i is the i-th vertex to go, then its neighbours at that time. If the elimination was cut
// short, the last bag holds all that was left.
struct Decomposition {
  std::vector<Vertex> members;
  std::vector<uint32_t> starts{0};
  uint32_t width = 0;  // the size of the largest bag
  // The logarithm of the sum of 2^(size of bag): roughly, of the work of a search that follows it.
  double log_cost = 0;

  uint32_t size() const { return static_cast<uint32_t>(starts.size() - 1); }
  std::span<const Vertex> bag(size_t index) const {
    return {members.data() + starts[index], members.data() + starts[index + 1]};
  }
  // In which the vertices went.
  std::vector<Vertex> order() const;
};

struct EliminationRule {
  // A vertex costs (edges that it would add + degree_weight * degree) * its handicap.
  double degree_weight = 0;
  std::vector<double> handicaps;
  uint32_t widest = 300;  // it stops at a vertex with more neighbours
};

Decomposition eliminate_greedily(const Graph& graph, const EliminationRule& rule, uint64_t until,
                                 Meter& meter);
Decomposition eliminate_in_order(const Graph& graph, std::span<const Vertex> order, Meter& meter);

}  // namespace satcount
