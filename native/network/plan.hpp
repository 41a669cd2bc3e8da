// The order in which a network's variables are summed out, and what that will cost.
#pragma once

#include "decompose/decomposer.hpp"
#include "network/network.hpp"

namespace satcount {

struct Plan {
  // A step multiplies its inputs and sums its variable out. Tables are numbered: first the
  // network's, then the result of each step.
  struct Step {
    uint32_t var;
    std::vector<size_t> inputs;
    std::vector<uint32_t> rest;  // the scope of the result
  };
  std::vector<Step> steps;
  double ticks = INFINITY, peak_entries = 0, all_entries = 0;
};

class Planner {
 public:
  // Variables of a lower tier go first. There may be no tiers.
  Planner(const Network& network, Meter& meter, std::span<const uint8_t> tiers = {});
  void improve(uint64_t budget);
  const Plan& best() const { return best_; }
  // Of the variables that have several states. There is one even if no plan is narrow enough.
  std::vector<uint32_t> order() const;

 private:
  Graph graph_of_bits();
  Plan follow(std::span<const uint32_t> order) const;

  const Network& network_;
  Meter& meter_;
  // The decomposer knows only Boolean variables, so each variable has a vertex for each of its
  // bits.
  std::vector<uint32_t> owner_;
  Decomposer decomposer_;
  Plan best_;
};

}  // namespace satcount
