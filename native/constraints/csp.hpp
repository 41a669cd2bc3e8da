// A constraint satisfaction problem over variables with many values. Each stands for a group of
// Booleans of which exactly one is true, together with all Booleans that the group determines.
#pragma once

#include "constraints/constraints.hpp"
#include "layered/diagram.hpp"

namespace satcount {

inline constexpr size_t most_values = 64;
using ValueSet = uint64_t;

struct Csp {
  // The variable has one of these values, which are neither none nor all.
  struct Choice {
    Var var;
    ValueSet values;
  };
  // One of the choices holds. They are of distinct variables, and there are at least two.
  using Clause = std::vector<Choice>;
  // Each variable adds the weight of its value. The least weight of a variable is 0.
  struct Sum {
    std::vector<std::pair<Var, std::vector<int64_t>>> terms;
    int64_t least = 0, most = 0;
    bool is_parity = false;  // then the sum modulo 2 is `least`
  };

  // By variable and value. The variables are in the order of their first Booleans.
  std::vector<std::vector<Label>> labels;
  std::vector<Clause> clauses;
  std::vector<Sum> sums;
  bool unsatisfiable = false;
  // Several solutions may have the same labels, and then count as one.
  bool is_projected = false;
  // False if a larger budget might have recovered more structure.
  bool is_settled = true;

  Var num_vars() const { return static_cast<Var>(labels.size()); }
  size_t num_values(Var var) const { return labels[var].size(); }
  ValueSet all_values(Var var) const { return ~ValueSet{0} >> (64 - num_values(var)); }
  // The share of the choices, in bits, that is in sums or in variables of over two values.
  double structured_share() const;
};

Csp recover_csp(Constraints constraints, uint64_t budget, Meter& meter);

// The pairs of single values that a clause forbids. A value is numbered across all variables.
struct Nogoods {
  explicit Nogoods(const Csp& csp, Meter& meter);

  std::vector<uint32_t> first_value;  // by variable, and one more
  std::vector<Var> var_of;
  std::vector<std::pair<uint32_t, uint32_t>> pairs;  // sorted and distinct, the lower value first
  // The least value that each is connected to by pairs.
  std::vector<uint32_t> component;

  std::optional<std::pair<uint32_t, uint32_t>> pair_of(const Csp::Clause& clause) const;
};

}  // namespace satcount
