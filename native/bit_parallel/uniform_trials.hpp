// Independent uniform assignments to the support, drawn until enough of them extend to a model.
#pragma once

#include "bit_parallel/chance.hpp"
#include "bit_parallel/evaluator.hpp"
#include "bit_parallel/strata.hpp"

namespace satcount {

class UniformTrials {
 public:
  UniformTrials(BitEvaluator& evaluator, uint64_t seed)
      : evaluator_(evaluator), random_(seed), chances_(evaluator.inputs().size()) {}

  // Draws each variable in proportion to its weights in the evaluator's problem instead.
  void follow_weights(const Problem& problem);
  // Draws only from these strata of that problem, which must not be empty.
  void confine_to(const Strata& strata) { strata_ = &strata; }

  // Goes on until there are `wanted` hits in all, and stops on that very trial; or until there are
  // at least `most_trials`; or until the budget is spent. Where it stops never changes the trials.
  void run(uint64_t wanted, uint64_t most_trials, uint64_t budget);

  uint64_t trials() const { return trials_; }
  // The trials that have been judged, including those that are not counted yet.
  uint64_t settled() const {
    return trials_ + (Lanes::range(next_lane_, Lanes::count) & ~batch_.open).popcount();
  }
  uint64_t hits() const { return hits_; }

  // If set, it gets the lane of each hit among the evaluator's inputs.
  std::function<void(size_t)> on_hit;

 private:
  void draw_batch();

  BitEvaluator& evaluator_;
  Random random_;
  std::vector<Chance> chances_;
  const Strata* strata_ = nullptr;
  Batch batch_;
  size_t next_lane_ = Lanes::count;
  uint64_t trials_ = 0, hits_ = 0;
};

}  // namespace satcount
