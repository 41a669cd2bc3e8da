// More reasoning at each node, for the classic counters that have it.
#pragma once

#include "count/component.hpp"
#include "count/options.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class Prober {
 public:
  Prober(Solver& solver, std::span<const Variable> vars, CountStatistics& statistics)
      : solver_(solver), vars_(vars), statistics_(statistics) {}

  // Implicit BCP (Thurley 2006): tries the literals that would shorten a clause that the last
  // decision has shortened, and asserts the negation of each that fails. False on a conflict.
  bool fail_literals(const Component& component);

  // Hyper-binary resolution (Davies and Bacchus 2007). Its resolvents are the clauses (not a, or b)
  // for which unit propagation leads from a to b, so it tries every literal, to a fixed point. A
  // resolvent that is a unit is asserted; the others are kept for `reduce_equalities`. False on a
  // conflict.
  bool resolve_hyper_binary(const Component& component);

  // The component with each cycle of resolvents replaced by one of its literals. Weighted variables
  // stay.
  Component reduce_equalities(const Component& component);

 private:
  bool fails(Lit lit, bool keep_resolvents);

  Solver& solver_;
  const std::span<const Variable> vars_;
  CountStatistics& statistics_;
  std::vector<Lit> candidates_;
  ClauseList resolvents_;
  Words probed_vars_;
  ComponentBuffer reduced_;
};

}  // namespace satcount
