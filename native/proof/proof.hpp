// One proof, through all the preprocessing levels and searches of a run.
//
// The simplifications log nothing. When a search starts, each clause of its problem is derived from
// the formula: most by unit propagation, and the rest by a search for a counterexample. That works
// for any simplification that keeps the models over all variables.
#pragma once

#include <array>

#include "proof/hints.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// What the proof knows about a problem. A lemma with the node 0 stands for nothing.
struct Justified {
  // The variables that were merged into one of the problem's.
  struct Followers {
    // Their values if the leader is true, and if it is false. The clause also has the leader's
    // other literal, unless they are all hidden.
    std::array<Lemma, 2> values;
    Lemma free;  // for a shown leader: either value of it, with theirs
  };

  // Its roles and its history are those of the projection, and every leader of a shown variable is
  // shown.
  Problem problem;
  ClauseNumbers numbers;             // of its clauses
  std::vector<Followers> followers;  // by variable
  Lemma outside;                     // the variables that have left the problem
};

class Proof {
 public:
  // Only the source's clauses and projection are read.
  Proof(const Source& source, Meter& meter);

  // The problem must have been simplified as for a circuit, without the projection.
  Justified justify(Problem problem);

  ProofLog& log() { return log_; }
  // Some clause has a variable twice.
  bool has_repeats() const { return has_repeats_; }
  bool is_shown(int32_t literal) const { return is_shown_[std::abs(literal) - 1]; }

 private:
  static Lit lit_of(int32_t literal) {
    return {static_cast<Var>(std::abs(literal) - 1), literal < 0};
  }

  void load(Numbers clauses);
  bool settle();
  ClauseId derive(Numbers clause);
  void add_to_solver(Numbers clause);
  Lemma values_of(Numbers literals, int32_t premise);
  Justified::Followers followers_of(Numbers members);

  Meter& meter_;
  std::vector<bool> is_shown_;
  bool has_repeats_ = false;
  ProofLog log_;
  ClauseNumbers numbers_;  // Each unit and each binary clause here holds in the solver.
  Solver solver_;
  Hints hints_;
};

}  // namespace satcount
