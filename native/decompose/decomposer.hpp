// Looks for a good tree decomposition of a problem, for as long as it is given.
#pragma once

#include "base/random.hpp"
#include "decompose/elimination.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// What the branching heuristic adds to each variable's score.
struct Scores {
  std::vector<double> by_variable;
};

class Decomposer {
 public:
  Decomposer(const Problem& problem, uint64_t seed, Meter& meter);
  Decomposer(Graph graph, uint64_t seed, Meter& meter);

  // Before the first attempt: vertices of a lower tier, from 0 to 2, have to go first.
  void set_tiers(std::vector<uint8_t> tiers);
  // Makes at least one more attempt. It stops early once the search would cost less than looking
  // on.
  void improve(uint64_t budget);

  uint32_t width() const { return best_.width; }
  double log_cost() const { return best_.log_cost; }
  // In which the vertices went. Those past the variables stand for long clauses.
  std::vector<Vertex> order() const;
  // From `weight` at the root down to 0 at the deepest bag.
  Scores scores(double weight) const;
  // So large that a search takes the separators of a dtree strictly from the top down.
  Scores dtree_scores(const Problem& problem) const;

 private:
  EliminationRule next_rule();
  bool improve_greedily(uint64_t budget);

  Meter& meter_;
  const size_t num_vars_;
  const Graph graph_;
  std::vector<uint8_t> tiers_;  // empty if all are alike
  Random random_;
  Decomposition greedy_, best_;
  EliminationRule best_rule_;
  uint64_t attempts_ = 0;
};

}  // namespace satcount
