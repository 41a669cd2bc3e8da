// Importance sampling against mini-buckets (Liu, Fisher and Ihler 2015). The variables are drawn in
// reverse order, each from the weighted mean of its mini-buckets' conditionals. That mean is at
// least their weighted geometric mean, and the product of those telescopes, so a model's weight
// over its chance is at most the mini-buckets' bound. Propagation sets some variables with chance
// 1, which only lowers that ratio. A clause learnt in one draw is first used in the next.
#pragma once

#include "relax/mini_buckets.hpp"
#include "sat/solver.hpp"

namespace satcount {

class ImportanceSampler {
 public:
  // The buckets must have ended a pass, and not be tightened while this is in use.
  ImportanceSampler(const MiniBuckets& buckets, uint64_t seed, Meter& meter);

  // Goes on until there have been so many draws. False if the budget ran out first.
  bool run(uint64_t draws, uint64_t budget);
  uint64_t draws() const { return draws_; }
  // Of the draws' ratios, each over the bound and so from 0 to 1.
  WideFloat sum() const { return sum_; }
  WideFloat sum_of_squares() const { return sum_of_squares_; }

  // Draws only until so many variables are open, or only hidden ones. Returns the decisions, in the
  // numbering of the buckets' problem, and log2 of their chance; nothing after a conflict.
  std::optional<std::pair<std::vector<Lit>, double>> draw_cube(uint32_t most_open);

  // If set, it gets each model that is drawn, with its ratio over the bound.
  std::function<void(const Solver&, const WideFloat&)> on_model;

 private:
  bool descend(uint32_t most_open);
  void start_afresh();
  void count_model();

  const MiniBuckets& buckets_;
  Meter& meter_;
  Solver solver_;
  Random random_;
  std::vector<Var> hidden_, weighted_;
  WideFloat chance_;
  std::optional<uint32_t> paused_above_;  // the level at which a search for hidden values began
  uint64_t draws_ = 0;
  WideFloat sum_, sum_of_squares_;
};

}  // namespace satcount
