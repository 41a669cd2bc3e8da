// A counting problem as the kernels see it. Every simplification keeps its count, which is
//
//   2^doublings * product(numerators) / product(denominators) * sum of weights,
//
// where the sum runs over the assignments to the support that extend to a model, and each counts
// the product of the weights of the literals that it sets or determines.
#pragma once

#include <optional>
#include <string_view>

#include "base/check.hpp"
#include "base/clause_list.hpp"
#include "base/gaussian.hpp"

namespace satcount {

// In order of strength: when variables merge, the strongest role stays.
enum class Role : uint8_t {
  hidden,   // existentially quantified
  defined,  // has the same value in all models that agree on the support
  support,
};

struct Variable {
  static constexpr uint32_t unweighted = UINT32_MAX;

  uint32_t name = 0;  // its DIMACS number, or 0 for an auxiliary variable
  Role role = Role::hidden;
  bool essential = false;        // the rest of the support is known not to determine it
  uint32_t weight = unweighted;  // an index into Problem::weights; never set for a hidden variable

  int32_t dimacs(bool negative) const { return static_cast<int32_t>(name) * (negative ? -1 : 1); }
  bool is_weighted() const { return weight != unweighted; }
  // The count does not depend on its value, so it may be resolved away.
  bool is_eliminable() const { return role != Role::support && !is_weighted(); }
};

// Weights are whole numbers: their common denominator goes into the problem's factor.
struct Weight {
  Gaussian positive = 1, negative = 1;
  // The variable takes its best value, in place of being summed over. Passes keep the count for any
  // weights, so having one protects it.
  bool is_chosen = false;
  const Gaussian& of(bool is_negative) const { return is_negative ? negative : positive; }
};

struct Problem {
  std::vector<Variable> vars;
  ClauseList clauses;     // each over distinct variables
  std::vector<Xor> xors;  // only rows too long for clauses
  ClauseList implied;     // follow from the above; they may help a solver, and can be ignored
  std::vector<Weight> weights;
  bool unsatisfiable = false;
  // Models of weight zero were cut, so `unsatisfiable` may not hold for the user's formula.
  bool cut_zero_weights = false;

  int64_t doublings = 0;
  std::vector<Gaussian> numerators;
  std::vector<Integer> denominators;
  WideFloat total_weight;  // see ListedWeights; of the formula that was loaded
  // The names of the user's counted variables that have left the support because the others, or
  // the formula alone, determine them.
  std::vector<uint32_t> determined;
  // Of those and of the chosen variables: the literals that were fixed, and each variable that was
  // merged with its equal literal.
  std::vector<int32_t> fixed;
  std::vector<std::pair<int32_t, int32_t>> merged;
  // The weighted variables that have left the support because nothing constrains them.
  std::vector<Variable> released;

  uint32_t num_vars() const { return static_cast<uint32_t>(vars.size()); }
  size_t num_literals() const;
  std::vector<Var> with_role(Role role) const;
  size_t count_role(Role role) const;
  bool is_weighted() const;
  bool is_chosen(Var var) const { return is_chosen(vars[var]); }
  bool is_chosen(const Variable& own) const {
    return own.is_weighted() && weights[own.weight].is_chosen;
  }
  // Some weight, or the factor, is negative or complex.
  bool is_signed() const;
  bool has_complex_weight() const;
  // The size of the numbers that an exact weighted count would work with, factor included.
  uint64_t weight_bits() const;
  WideFloat float_factor() const;
  // It must be real.
  WideFloat weight_of(Lit lit) const {
    const Variable& own = vars[lit.var()];
    return own.is_weighted() ? weights[own.weight].of(lit.negative()).to_float() : 1;
  }
  // The sum of weights if every assignment to the support were a model, at its heaviest. No weight
  // may be negative.
  WideFloat most_weight() const;
  WideFloat most_weight_of(Var var) const;
  // What any one model adds to that sum at least.
  WideFloat least_weight() const;
  // Each clause and row has distinct variables of the problem, and no hidden variable has a weight.
  bool is_well_formed() const;

  // Lowers the role of a variable that the rest of the support determines.
  void demote(Var var, Role role);
};

// A formula in the user's numbering; see Dimacs for the fields.
struct Source {
  uint32_t num_vars = 0;
  std::span<const int32_t> clauses, xors;
  std::optional<std::span<const int32_t>> shown;
  std::span<const int32_t> assumed;
  std::span<const int32_t> weighted_literals;
  std::string_view weights;
  bool unlisted_weigh_half = false;
  std::span<const int32_t> chosen = {};  // they must be counted, and no weight may be signed
};

// The result is normalised. Variables that occur nowhere take no memory.
Problem load(const Source& source, Meter& meter);

// Propagates units, turns short XOR rows into clauses, moves variables that are fixed or no longer
// occur into the factor, and renumbers the rest. Every pass ends with it.
void normalise(Problem& problem, Meter& meter);

// Replaces each variable by its image: itself, or an equivalent literal that is its own image and
// has at least as strong a role.
void substitute(Problem& problem, std::span<const Lit> image, Meter& meter);

// Replaces the XOR rows by clauses over further variables.
void blast_rows(Problem& problem, Meter& meter);

// The numbers of variables in the parts that share none, smallest first.
std::vector<uint32_t> component_sizes(const Problem& problem, Meter& meter);
// Those parts in that order, grouped by cutting before each of these positions. Each group has a
// factor of 1.
std::vector<Problem> split_components(const Problem& problem, const std::vector<size_t>& cuts,
                                      Meter& meter);

}  // namespace satcount
