// Blocked-clause elimination during search (Lagniez, Marquis and Biere 2024), a variable at a time.
// A variable that the count does not depend on is dead if all its resolvents are tautologies: a
// pure literal, or the output of a gate that nothing reads any more. Its clauses can then be
// dropped. The variable leaves with them, so a component is still known by its variables and
// reduced clauses.
//
// The solver keeps the dropped clauses. What it infers from them holds in every model of the whole
// formula, and those cover the same assignments to the support, so the search may still use it.
#pragma once

#include "count/component.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class DeadVariables {
 public:
  // A proof has to name a value for each dead variable, so it may only drop pure literals.
  DeadVariables(std::span<const Variable> vars, bool only_pure, Meter& meter);

  // The parts together, without the clauses of dead variables. Nothing if there are none, or if
  // looking for them has not paid lately. Valid until the next call.
  std::optional<Component> without_dead(std::span<const Component> parts);
  // With `only_pure`: the literal that has satisfied the variable's clauses in the last call, if
  // any.
  Lit pure_literal(Var var) const { return pure_[var]; }
  void note_use() { recent_use_ += 1 / memory; }

 private:
  struct Clause {
    const uint32_t* codes;
    uint32_t size;
    bool has_header, is_dropped;
  };
  struct Occurrence {
    uint32_t clause, next;
  };
  static constexpr uint32_t none = UINT32_MAX;
  static constexpr double memory = 256;  // in looks

  void index(std::span<const Component> parts);
  bool is_blocked(const Clause& clause, uint32_t code);
  bool occurs(uint32_t code);
  bool is_dead(Var var);
  void examine(Var var);
  void drop(Clause& clause);
  Component remainder(std::span<const Component> parts);

  const std::span<const Variable> vars_;
  const bool only_pure_;
  Meter& meter_;
  bool has_candidates_ = false;
  std::vector<Clause> clauses_;
  std::vector<Occurrence> occurrences_;
  std::vector<uint32_t> first_;  // occurrence, by literal
  std::vector<uint64_t> marks_;  // by literal
  uint64_t stamp_ = 0, work_ = 0, dropped_ = 0, calls_ = 0;
  std::vector<Var> queue_;
  std::vector<Lit> pure_;
  std::vector<uint8_t> is_queued_, is_candidate_;
  double recent_use_ = 1;  // the share of the looks that were of use
  ComponentBuffer remainder_;
};

}  // namespace satcount
