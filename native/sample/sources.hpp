// Sources of samples that try until a draw succeeds.
#pragma once

#include "bit_parallel/uniform_trials.hpp"
#include "relax/importance.hpp"
#include "sample/rows.hpp"

namespace satcount {

class RowSource {
 public:
  virtual ~RowSource() = default;
  // Goes on until it holds so many samples. False if the budget ran out first.
  virtual bool fill(uint64_t wanted, uint64_t budget) = 0;
  uint64_t size() const { return size_; }
  Rows take() {
    size_ = 0;
    return std::exchange(rows_, {});
  }

 protected:
  RowSource(const Problem& problem, Meter& meter)
      : problem_(problem), support_(problem.with_role(Role::support)), meter_(meter) {}

  template <class IsTrue>
  void add(IsTrue&& is_true) {
    append_row(rows_, problem_, support_, is_true);
    ++size_;
    meter_.charge(1 + support_.size() / 2);
  }

  const Problem problem_;
  const std::vector<Var> support_;
  Meter& meter_;

 private:
  Rows rows_;
  uint64_t size_ = 0;
};

// The assignments that are drawn by their weights and turn out to be models, in the order of their
// drawing. Every weighted variable must be in the support.
class Rejection : public RowSource {
 public:
  Rejection(const Problem& problem, uint64_t seed, Meter& meter);
  void confine_to(const Strata& strata) { trials_.confine_to(strata); }
  bool fill(uint64_t wanted, uint64_t budget) override;
  // The share of the judged assignments that have been used.
  double used_share() const;

 private:
  BitEvaluator evaluator_;
  UniformTrials trials_;
};

// Keeps a draw against mini-buckets with a chance of its ratio over their bound. A draw then ends
// in a given model with chance weight / bound, whatever the solver has learnt.
class RelaxedRejection : public RowSource {
 public:
  RelaxedRejection(const MiniBuckets& buckets, uint64_t seed, Meter& meter);
  bool fill(uint64_t wanted, uint64_t budget) override;
  // How many samples the draws so far would give on average.
  WideFloat expected() const { return sampler_.sum(); }

 private:
  Random random_;
  ImportanceSampler sampler_;
};

// The solver's models, when it starts each time from signs that are drawn by their weights (Golia,
// Soos, Chakraborty and Meel 2021). Nothing is promised about their distribution.
class RandomModels : public RowSource {
 public:
  RandomModels(const Problem& problem, uint64_t seed, Meter& meter);
  bool fill(uint64_t wanted, uint64_t budget) override;
  bool is_refuted() const { return is_refuted_; }

 private:
  void start_afresh();

  Solver solver_;
  Random random_;
  std::vector<Chance> chances_;
  bool is_paused_ = false, is_refuted_ = false;
};

}  // namespace satcount
