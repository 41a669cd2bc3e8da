// WalkSAT mixed with Metropolis moves (Wei, Erenrich and Selman 2004). The walk finds a cluster of
// models, and the Metropolis moves spread over it. Nothing is promised about the distribution.
#pragma once

#include "base/groups.hpp"
#include "base/random.hpp"

namespace satcount {

class SampleSat {
 public:
  // The clauses must outlive it, and none may be empty.
  SampleSat(const ClauseList& clauses, size_t num_vars, uint64_t seed, Meter& meter);

  // From a new random assignment. True if it ended on a model within about so many moves.
  bool sample(uint64_t most_moves);
  bool value(Var var) const { return values_[var]; }
  uint64_t flips() const { return flips_; }

 private:
  struct ClauseState {
    uint32_t num_true;
    Var true_vars;  // their XOR, which names the variable if there is only one
  };

  void restart();
  void walk_move();
  void metropolis_move();
  void flip(Var var);
  void falsify(uint32_t clause);
  void satisfy(uint32_t clause);

  const ClauseList& clauses_;
  const Groups<uint32_t> occurs_;
  Meter& meter_;
  Random random_;
  std::vector<uint8_t> values_;
  std::vector<ClauseState> states_;
  std::vector<int32_t> breaks_, makes_;  // the clauses that a flip would falsify, and satisfy
  std::vector<uint32_t> falsified_, position_;
  uint64_t flips_ = 0;
};

}  // namespace satcount
