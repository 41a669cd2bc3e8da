// A DNF formula over independent random variables. Its count is `total` times its probability.
#pragma once

#include "bit_parallel/chance.hpp"
#include "simplify/problem.hpp"

namespace satcount {

struct Dnf {
  // Only those that can hold, over counted variables that have two values; the likelier ones first.
  ClauseList cubes;
  std::vector<Chance> chances;  // by variable
  WideFloat total = 1;          // the weight of all assignments that agree with the assumptions
  WideFloat total_weight;       // see ListedWeights
  WideFloat sum, largest;       // of the cubes' probabilities
  std::vector<double> running;  // their running sum, as a multiple of the largest
  bool satisfiable = false;     // even if every model weighs zero

  size_t num_vars() const { return chances.size(); }
  // A cube with chance in proportion to its probability, from a random word.
  uint32_t pick(uint64_t word) const;
};

// The source's clauses are read as cubes. No weight may be negative.
Dnf load_dnf(const Source& source, Meter& meter);

// The clauses of the negation of the cubes, after projection. Each ends in 0.
std::vector<int32_t> negated_cubes(std::span<const int32_t> cubes,
                                   std::optional<std::span<const int32_t>> shown,
                                   std::span<const int32_t> assumed, Meter& meter);

}  // namespace satcount
