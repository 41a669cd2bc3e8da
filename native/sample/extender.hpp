// From samples of a simplified problem's support to samples of all the counted variables.
//
// Simplification takes a variable out of the support only if the rest determines it, or if nothing
// constrains it. The latter are drawn by their weights. The former are then found in the problem as
// it was before: by unit propagation in 512 samples at once, and by the solver where that fails.
#pragma once

#include "bit_parallel/propagator.hpp"
#include "sample/rows.hpp"
#include "sat/solver.hpp"

namespace satcount {

class Extender {
 public:
  // `counted` has the names of the support of `whole`, and of any fixed or free variables besides,
  // in increasing order. `simplified` was made from `whole`, with no exchange in its support.
  Extender(const Problem& whole, std::span<const int32_t> counted, const Problem& simplified,
           uint64_t seed, Meter& meter);

  // The parts together cover the simplified support, each with so many rows: 512 at most.
  Rows extend(std::span<const std::span<const int32_t>> parts, size_t how_many);

 private:
  // A counted variable that is not simply a fair coin.
  struct Column {
    uint32_t name;
    Var var;        // in `whole_`, or `no_var`
    Chance chance;  // otherwise
  };

  Var var_of(int32_t literal) const;
  Lanes toss(const Chance& chance);
  void give(Var var, const Lanes& values);
  void take_parts(std::span<const std::span<const int32_t>> parts, size_t how_many);
  void read_propagated(const Lanes& lanes);
  void solve_lane(size_t lane);
  void determine(const Lanes& lanes);
  Rows write(size_t how_many);

  Meter& meter_;
  const Problem whole_;
  Random random_;
  const std::vector<int32_t> counted_;
  const std::vector<Var> support_;
  std::vector<Column> columns_;  // by name
  std::vector<std::pair<Var, Chance>> free_;
  std::optional<BitPropagator> propagator_;  // unless no variable is left to be determined
  std::optional<Solver> solver_;

  std::vector<Var> given_;
  std::vector<Lanes> values_;  // by variable of `whole_`
};

}  // namespace satcount
