#include "bit_parallel/uniform_trials.hpp"

namespace satcount {

void UniformTrials::follow_weights(const Problem& problem) {
  const std::vector<Var> support = problem.with_role(Role::support);
  for (size_t index = 0; index < support.size(); ++index) {
    if (!problem.vars[support[index]].is_weighted()) continue;
    const Weight& weight = problem.weights[problem.vars[support[index]].weight];
    chances_.at(index) = {weight.positive.to_float(), weight.negative.to_float()};
  }
}

void UniformTrials::draw_batch() {
  uint64_t draws = 0;
  for (size_t index = 0; index < chances_.size(); ++index)
    evaluator_.inputs()[index] = chances_[index].draw([&](uint32_t) {
      ++draws;
      return random_lanes(random_);
    });
  evaluator_.meter().charge(3 * draws);
  if (strata_) evaluator_.meter().charge(strata_->confine(evaluator_.inputs(), random_));
  evaluator_.start(batch_, Lanes::filled(true));
  next_lane_ = 0;
}

void UniformTrials::run(uint64_t wanted, uint64_t most_trials, uint64_t budget) {
  const uint64_t until = evaluator_.meter().after(budget);
  while (hits_ < wanted && trials_ < most_trials && !evaluator_.meter().reached(until)) {
    if (next_lane_ == Lanes::count) draw_batch();
    if (batch_.open.first() == next_lane_ && !evaluator_.settle_next(batch_, until)) return;

    // Trials count strictly in order: passing over a lane that is slow to settle would be a bias.
    size_t end = batch_.open.first();
    for_each_bit((batch_.models & Lanes::range(next_lane_, end)).words, [&](uint32_t lane) {
      if (hits_ == wanted) return;
      if (on_hit) on_hit(lane);
      if (++hits_ == wanted) end = lane + 1;
    });
    trials_ += end - std::exchange(next_lane_, end);
  }
}

}  // namespace satcount
