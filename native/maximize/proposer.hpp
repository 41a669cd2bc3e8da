// Choices that are likely to have a large count, found by a SAT solver.
//
// It holds copies of the problem that share the chosen variables. Each copy wishes for a random
// assignment to the counted variables, and keeps as much of it as the earlier copies allow. A
// choice that serves many random wishes tends to have many models.
#pragma once

#include "simplify/passes.hpp"

namespace satcount {

class Proposer {
 public:
  // The problem must have no XOR rows.
  Proposer(const Problem& problem, uint64_t seed, Meter& meter);

  void add_copy();
  // Goes on with the last copy. Once it is satisfiable, there is a new `choice`.
  Status run(uint64_t budget);
  // Looks for a choice that differs from this one in a random variable, and otherwise little. There
  // must be one copy, which has not been run.
  bool move_from(Lits choice, uint64_t budget);
  // A literal for each chosen variable of the problem.
  const std::vector<Lit>& choice() const { return choice_; }

 private:
  void take_choice();

  const Problem problem_;
  Random random_;
  Solver solver_;
  std::vector<Var> chosen_;
  std::vector<Lit> wishes_, choice_;
  bool has_copy_ = false;
};

// The literals, by DIMACS number, of all the variables that were chosen when the problem was
// loaded, and of some others. It takes those of the chosen variables that the problem still has.
std::vector<int32_t> whole_choice(const Problem& problem, Lits choice, Meter& meter);

}  // namespace satcount
