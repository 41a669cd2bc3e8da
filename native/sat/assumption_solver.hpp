// Questions about one problem under changing assumptions, in the user's DIMACS numbers: whether
// there is a model, which assumptions rule one out, and which literals every model has.
#pragma once

#include <unordered_map>

#include "base/groups.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class AssumptionSolver {
 public:
  // The problem must be as it was loaded, with every variable counted.
  AssumptionSolver(const Problem& problem, Meter& meter);

  // Starts a new question.
  void assume(const std::vector<int32_t>& literals);
  // Nothing if the budget ran out; asking again goes on from there.
  std::optional<bool> solve(uint64_t budget);
  // After `solve` found no model: assumptions that are enough for that.
  std::vector<int32_t> core();

  // The variables that the problem or an assumption has mentioned. Nothing constrains the others.
  const std::vector<int32_t>& variables() const { return names_; }
  // After `solve` found a model: starts on the backbone among these variables.
  void start_backbone(const std::vector<int32_t>& variables);
  // True once every one of them is settled.
  bool find_backbone(uint64_t budget);
  // The literals that have been proved so far.
  const std::vector<int32_t>& backbone() const { return backbone_; }

 private:
  Lit literal_of(int32_t literal);
  int32_t name_of(Lit lit) const { return names_[lit.var()] * (lit.negative() ? -1 : 1); }
  bool was_true(Lit lit) const { return model_[lit.var()] != lit.negative(); }
  Lit needed_for(Lit changed) const;
  Status repair();
  Status refute(Lit candidate, uint64_t until);
  void return_to_assumptions();

  Meter& meter_;
  Solver solver_;
  const ClauseList clauses_;
  const Groups<uint32_t> occurs_;
  const bool has_rows_;
  std::vector<int32_t> names_;
  std::unordered_map<int32_t, Var> var_named_;

  std::vector<Lit> assumptions_, candidates_;
  std::vector<uint8_t> model_, has_changed_;
  std::vector<int32_t> backbone_;
};

}  // namespace satcount
