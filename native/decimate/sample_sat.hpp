// WalkSAT mixed with Metropolis moves (Wei, Erenrich and Selman 2004). The walk finds a cluster of
// models, and the Metropolis moves spread over it. Nothing is promised about the distribution.
#pragma once

#include "base/random.hpp"
#include "sat/flips.hpp"

namespace satcount {

class SampleSat {
 public:
  // The clauses must outlive it, and none may be empty.
  SampleSat(const ClauseList& clauses, size_t num_vars, uint64_t seed, Meter& meter);

  // From a new random assignment. True if it ended on a model within about so many moves.
  bool sample(uint64_t most_moves);
  bool value(Var var) const { return state_.value(var); }
  uint64_t flips() const { return flips_; }

 private:
  void walk_move();
  void metropolis_move();
  void flip(Var var) { state_.flip(var), ++flips_; }

  Flips state_;
  Meter& meter_;
  Random random_;
  uint64_t flips_ = 0;
};

}  // namespace satcount
