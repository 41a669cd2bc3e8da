// Where to split the models next, best first. A poor guide widens a bound, but cannot make it
// wrong. Each gives at least one split unless nothing is left to count.
#pragma once

#include "decimate/decimation.hpp"

namespace satcount {

// Even chances on the variables that occur most.
std::vector<Split> splits_in_order(Decimation& state, size_t how_many);

// The variables that belief propagation finds most balanced.
std::vector<Split> splits_by_belief(Decimation& state, size_t how_many, double damping,
                                    uint64_t seed);

// The variables, or pairs, that are most balanced in sampled models.
class SampleGuide {
 public:
  SampleGuide(Decimation& state, size_t num_samples, bool pairs, uint64_t seed);
  std::vector<Split> splits(size_t how_many);

 private:
  bool top_up();

  Decimation& state_;
  const size_t num_samples_;
  const bool pairs_;
  Random random_;
  // Each failure of local search doubles the number of samples for which it is passed over.
  uint64_t walk_pause_ = 1, walks_skipped_ = 1;
};

}  // namespace satcount
