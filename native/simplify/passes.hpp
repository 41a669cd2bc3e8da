// The simplifications that keep the count. Python holds their schedule. Each takes and leaves a
// normalised problem, and stops early, with what it has, when its budget of ticks runs out.
#pragma once

#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// Merges the literals on each cycle of binary clauses.
void merge_equivalent(Problem& problem, Meter& meter);

// Gaussian elimination on the XOR rows, given or recovered from clauses. A part that is only XORs
// disappears into the factor, whatever the budget. With `keep_support`, a support variable leaves
// only by being fixed or free.
void solve_linear(Problem& problem, uint64_t budget, Meter& meter, bool keep_support = false);

// Failed literals, and the units and equivalences that both values of a variable imply.
void probe(Problem& problem, uint64_t budget, Meter& meter);

struct SweepLimits {
  uint64_t ticks;
  uint64_t fruitless;  // it also stops after so many ticks in which it has proved nothing
};
// The units and equivalences that only SAT calls can show.
void sweep(Problem& problem, SweepLimits limits, Meter& meter);

// Replaces many binary clauses by a few, over further variables that come after the others.
void add_variables(Problem& problem, uint64_t budget, Meter& meter);

// Shortens clauses by unit propagation.
void vivify(Problem& problem, uint64_t budget, Meter& meter);

// Moves the clauses that unit propagation shows to be redundant among the implied ones, where they
// no longer hold components together.
void sparsify(Problem& problem, uint64_t budget, Meter& meter);

struct EliminationLimits {
  uint32_t growth = 0;  // in clauses, for each variable
  uint32_t longest_resolvent = 12;
  // Also resolves support variables that their neighbours define, and puts those in their place.
  // The support then need not lie within the user's counted variables.
  bool exchange = false;
  bool resolve = true;  // false leaves only subsumption and strengthening
};
// Subsumption, strengthening, and the resolution of variables outside the support.
void eliminate(Problem& problem, EliminationLimits limits, uint64_t budget, Meter& meter);

// Takes the outputs of gates out of the support, and marks hidden ones as defined.
void define_by_gates(Problem& problem, Meter& meter);

// Takes variables that the others determine out of the support, by Padoa's test. True if every
// test was decided, so that the support is minimal. It also stops after `fruitless` ticks in which
// no variable has left.
bool shrink_support(Problem& problem, uint64_t conflicts_each, uint64_t budget, Meter& meter,
                    uint64_t fruitless = unlimited);

// Marks the hidden variables that the support determines as defined, so that a search may branch on
// them.
void extend_defined(Problem& problem, uint64_t conflicts_each, uint64_t budget, Meter& meter);

// Of these names, which are sorted and in the support, those that the rest of the support
// determines.
std::vector<int32_t> determined_among(Problem problem, const std::vector<int32_t>& names,
                                      Meter& meter);

// Loads the problem into a solver that has its variables, starting at `offset`. XOR rows are
// appended to `rows`, for the caller to install.
void load_into(Solver& solver, const Problem& problem, std::vector<Xor>& rows, Var offset = 0);
// The same, for a solver that holds nothing else.
void load_into(Solver& solver, const Problem& problem);

// Adds the solver's units to the problem, and normalises it.
void adopt_units(Problem& problem, Solver& solver);

// Searches for a model, and keeps the units and the binary clauses that it learns on the way.
Status decide(Problem& problem, uint64_t budget, Meter& meter);

}  // namespace satcount
