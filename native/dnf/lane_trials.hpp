// Trials that each succeed with a chance in proportion to a DNF formula's probability, 512 at a
// time. A variable is drawn only once a cube looks at it.
#pragma once

#include <memory>

#include "dnf/dnf.hpp"

namespace satcount {

enum class TrialKind {
  // A random assignment satisfies some cube. The chance is the formula's probability.
  plain,
  // A cube is picked and made true, and no earlier cube is true (Karp and Luby 1983). The chance is
  // the formula's probability over the sum of the cubes'.
  first_cube,
  // The same, but the random bits of trial y are an affine function of y. The first 2^d trials are
  // then a cell of a random hash in solved form, and are pairwise independent.
  first_cube_in_cell,
};

class LaneTrials {
 public:
  // There must be a cube.
  LaneTrials(const Dnf& dnf, TrialKind kind, uint64_t seed, Meter& meter);

  // Goes on until there are `wanted` hits in all, and stops on that very trial; or until there are
  // `most_trials`; or until the budget is spent.
  void run(uint64_t wanted, uint64_t most_trials, uint64_t budget);
  uint64_t trials() const { return trials_; }
  uint64_t hits() const { return hits_; }

 private:
  uint64_t coefficients(uint64_t first, uint64_t second) const;
  Lanes fair_lanes(Var var, uint32_t place);
  uint64_t picking_word(size_t lane);
  Lanes& values_of(Var var);
  Lanes where_true(uint32_t cube, Lanes lanes);
  Lanes plain_batch();
  Lanes first_cube_batch();

  const Dnf& dnf_;
  const TrialKind kind_;
  const uint64_t seed_;
  Meter& meter_;
  Random random_;
  std::vector<Lanes> linear_;  // in a cell: the lanes of each linear function of a lane's number

  // Values are stored in the order in which they are drawn, so a short scan touches little memory.
  static constexpr uint32_t undrawn = UINT32_MAX;
  std::vector<uint32_t> slots_;
  std::vector<Var> drawn_;
  std::vector<Lanes> values_;

  Lanes batch_hits_;
  uint64_t trials_ = 0, hits_ = 0;
};

}  // namespace satcount
