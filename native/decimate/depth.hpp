// How deep a solver finds a model, if it tosses a coin for each sign and never restarts.
#pragma once

#include "simplify/passes.hpp"

namespace satcount {

// The decisions on the way to a model, less the one that each conflict refutes. Nothing if there is
// no model. Counting only the decisions that stand at the end gave bounds below the truth on Latin
// squares.
inline std::optional<uint64_t> model_depth(const Problem& problem, uint64_t seed, Meter& meter) {
  Solver solver(problem.num_vars(), meter);
  load_into(solver, problem);
  solver.toss_signs(seed);
  if (solver.search(0) != Status::satisfiable) return std::nullopt;
  return solver.decisions() - solver.conflicts();
}

}  // namespace satcount
