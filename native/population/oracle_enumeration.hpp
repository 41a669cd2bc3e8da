// Stochastic enumeration with a SAT oracle (Rubinstein 2013).
//
// A particle is an assignment to the first few counted variables, with a model that extends it. At
// each variable, the oracle says which particles can also take the other value, and those split. If
// there are then too many, a random choice of them stays, with higher weights.
//
// All calls for a variable come before that choice, and a call that is given up only loses a
// particle. So the mean of the estimate is at most the count, and equal if no call is given up.
#pragma once

#include "population/prefix_oracle.hpp"

namespace satcount {

class OracleEnumeration {
 public:
  // One trial. The oracle must have found a model, and serve nothing else until the trial ends.
  OracleEnumeration(PrefixOracle& oracle, size_t most_particles, uint64_t conflicts_each,
                    uint64_t seed);

  // True once it has ended. The oracle's next trial then starts from one of its models.
  bool run(uint64_t budget);

  // ---- Without the problem's factor.

  WideFloat estimate() const { return estimate_; }
  // The true weight of the particles, which are different models once the trial has ended.
  WideFloat found() const;
  // By how many bits the estimate would be higher if each call that was given up had found a model.
  double given_up() const { return given_up_; }
  bool was_thinned() const { return was_thinned_; }
  // The particles are all the models.
  bool is_complete() const { return !was_thinned_ && !has_given_up_; }

 private:
  void add_up();
  void thin_out();

  PrefixOracle& oracle_;
  const size_t most_particles_;
  const uint64_t conflicts_each_;
  Random random_;
  size_t position_ = 0, extended_ = 0;
  std::vector<Prefix> particles_, children_;
  WideFloat estimate_ = 1, undecided_;
  double given_up_ = 0;
  bool was_thinned_ = false, has_given_up_ = false;
};

}  // namespace satcount
