// Padoa's test: a variable is determined by others if no two models agree on those and differ in
// it.
#pragma once

#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// Two copies of the formula, and for each variable a further one that says that its copies differ.
// Equal inputs give a gate equal outputs, and differences obey each XOR. Saying so outright spares
// the solver from rediscovering, gate by gate, that the two circuits are the same.
class Padoa {
 public:
  Padoa(const Problem& problem, std::span<const Var> candidates, Meter& meter);

  // Can two models differ in this candidate, yet agree on all the later ones and on the earlier
  // ones that were not shown to be determined? Candidates are tested in order.
  Status test(size_t index, uint64_t conflicts, uint64_t until);
  // Can two models that agree on the shared variables differ in this one?
  Status test_against_shared(Var var, uint64_t conflicts, uint64_t until);
  // In the two models that the last test found.
  bool models_differ(Var var) const { return solver_.is_true(differs(var)); }
  // Takes the copies of a variable to agree from now on.
  void share(Var var) { solver_.add_clause({~differs(var)}); }
  // Passes over a candidate.
  void keep(size_t index);
  // The first copy in the last test that found two models.
  Lits model() const { return model_; }

 private:
  Lit twin(Lit lit) const { return {lit.var() + num_vars_, lit.negative()}; }
  Lit differs(Var var) const { return positive(2 * num_vars_ + var); }

  void link_gates(const Problem& problem);
  void link_xors(const Problem& problem, std::vector<Xor>& rows);
  Limit limit_after(uint64_t conflicts, uint64_t until) const;
  void steer_to_equal_models();
  void start_block(size_t index);
  bool assume_differing(size_t index);
  void record_determined(Var var);

  const Var num_vars_;
  const std::span<const Var> candidates_;
  Meter& meter_;
  Solver solver_;
  size_t block_end_ = 0;
  std::vector<Lit> kept_in_block_, model_;
  ClauseList lemmas_;  // of the current block
  bool has_no_model_ = false;
};

}  // namespace satcount
