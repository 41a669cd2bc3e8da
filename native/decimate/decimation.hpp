// A problem that is cut down a decision at a time, with a solver that says which sides have models.
#pragma once

#include "bit_parallel/lanes.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// The claim that two DIMACS literals differ, where 0 is the constant false. So (x, 0) says x, and
// negating the first literal negates the claim. Neither is hidden, so it splits the counted models.
using Claim = std::pair<int32_t, int32_t>;
// A claim, and a guess at the share of the models in which it holds.
using Split = std::pair<Claim, double>;

class Decimation {
 public:
  // Lanes from here on hold the solver's models; a sampler may use those below.
  static constexpr size_t first_solver_lane = Lanes::count - 8;

  // The problem must have no XOR rows. Its factor is left out.
  Decimation(const Problem& problem, Meter& meter);

  // Nothing if the budget ran out.
  std::optional<bool> is_possible(Claim claim, uint64_t budget);
  void require(Claim claim);
  // What is left. Each variable's name is its DIMACS number in claims.
  const Problem& residual();

  // ---- Known models, a lane each. Their values are valid for the residual's variables.

  const Lanes& live_lanes() const { return live_; }
  Lanes where(Claim claim) const { return live_ & (where(claim.first) ^ where(claim.second)); }
  template <class IsTrue>
  void store(size_t lane, IsTrue&& is_true) {
    for (Var var = 0; var < residual_.num_vars(); ++var) {
      uint64_t& word = values_[residual_.vars[var].name].words[lane / 64];
      word = (word & ~bit_mask(lane)) | (is_true(var) ? bit_mask(lane) : 0);
    }
    set_bit(live_.words, lane);
    meter_.charge(2 * residual_.num_vars());
  }
  // Stores a model from a search with a random order and random signs.
  Status sample_by_search(size_t lane, Random& random, uint64_t budget);

  Meter& meter() const { return meter_; }

 private:
  Lanes where(int32_t literal) const {
    return values_[std::abs(literal)] ^ Lanes::filled(literal < 0);
  }
  Status solve(Lits assumptions, size_t lane, uint64_t budget);

  Meter& meter_;
  Problem residual_;
  Solver solver_;
  std::vector<Claim> pending_;  // required, but not yet in the residual
  std::vector<Lanes> values_;   // by name
  Lanes live_;
  size_t solver_models_ = 0;
};

}  // namespace satcount
