// Decides for 512 assignments to the support at once which of them extend to a model.
//
// Gates settle most lanes. What they leave goes to unit propagation and a guess, still in all lanes
// at once, and only the rest to the solver, a lane at a time. Every verdict is certain.
#pragma once

#include "bit_parallel/program.hpp"
#include "bit_parallel/propagator.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

struct Batch {
  Lanes models, open;           // the other lanes do not extend
  std::vector<Lanes> frontier;  // what the open lanes still need
};

class BitEvaluator {
 public:
  BitEvaluator(const Problem& problem, Meter& meter);

  // One entry for each variable of the support.
  std::span<Lanes> inputs() { return program_.inputs(); }
  // Judges these lanes of the inputs, as far as it can without the solver.
  void start(Batch& batch, const Lanes& lanes);
  // Settles the first open lane, and maybe others. False if the meter reached `until` first.
  bool settle_next(Batch& batch, uint64_t until);

  Meter& meter() const { return meter_; }
  // True if gates settle every lane, so that a batch costs at most `program_size` ticks.
  bool is_complete() const { return !solver_; }
  size_t program_size() const { return program_.size(); }

 private:
  BitEvaluator(const Problem& blasted, std::span<const Var> support, Meter& meter);
  void propagate_lanes(Batch& batch);
  void guess_again(Batch& batch, uint64_t ticks_a_call);
  void apply_refutation(Lits refutation, Batch& batch);

  Meter& meter_;
  bool unsatisfiable_;
  BitProgram program_;

  // These work on the residue, renumbered with the frontier first.
  std::optional<BitPropagator> propagator_;
  std::optional<Solver> solver_;
  std::vector<Lit> phases_;   // of the solver's last model
  int64_t guess_credit_ = 0;  // in ticks
  ClauseList refutations_;    // clauses over the frontier, from the lanes that the solver refuted
};

}  // namespace satcount
