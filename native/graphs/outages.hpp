// The chance that failing links cut the terminals apart, where the frontier is too wide to count.
//
// The sweep keeps only its likeliest states, the *beam*. What it finds cut is a certain part of the
// answer. What falls out of the beam is undecided, and is sampled: a state is drawn by its chance,
// and the later links by theirs. The rarer the failures, the less is undecided beside the answer.
#pragma once

#include "base/wide_float.hpp"
#include "bit_parallel/chance.hpp"
#include "graphs/sweep.hpp"

namespace satcount {

class Outages {
 public:
  // Each link has its weights of failing and of working. A beam of width 0 decides nothing.
  Outages(const Sweep& sweep, std::span<const std::pair<double, double>> weights, size_t width,
          Meter& meter);

  // These are on the sum of weights.
  double log_bound() const { return std::log2(cut_ + undecided_) + total_.log2(); }
  double log_lower() const { return std::log2(cut_ * (1 - slack_)) + total_.log2(); }

 private:
  friend class OutageSampler;

  // Returns the chance of the cut states. `drop(step, state, chance)` gets those that fall out,
  // with the step that they would take next.
  template <class Drop>
  double run_beam(Meter& meter, Drop&& drop) const;

  const Sweep& sweep_;
  const size_t width_;
  std::vector<std::pair<double, double>> chances_;  // by link
  std::vector<Chance> failing_;
  WideFloat total_ = 1;
  double cut_ = 0, undecided_ = 1, slack_ = 0;
  uint64_t beam_ticks_ = 0;
};

// A draw weighs the certain part, plus the undecided part if its own outcome is a cut.
class OutageSampler {
 public:
  OutageSampler(const Outages& outages, uint64_t seed, Meter& meter)
      : outages_(outages), meter_(meter), random_(seed) {}

  // Goes on until it has made so many draws in all. False if the budget ran out first.
  bool run(uint64_t draws, uint64_t budget);
  uint64_t draws() const { return draws_; }
  // Of the draws' weights, each as a share of the bound.
  WideFloat sum() const { return moment(1); }
  WideFloat sum_of_squares() const { return moment(2); }

 private:
  double moment(int power) const;
  void draw_plain();
  void draw_dropped();

  const Outages& outages_;
  Meter& meter_;
  Random random_;
  uint64_t draws_ = 0, hits_ = 0;
  // Outcomes are drawn in batches. These are left of the last one, and are taken in random order.
  uint64_t waiting_ = 0, waiting_hits_ = 0;
  std::vector<Lanes> works_, reached_;
};

}  // namespace satcount
