// The value of a choice, as a sum of terms. Once the chosen variables have states, the others fall
// into parts that share no table, and each part is summed by variable elimination.
//
// A part that would cost too much has some of its variables fixed as well. The value is then a
// lower bound, since it leaves terms of the sum out.
#pragma once

#include "maximize/choice_network.hpp"
#include "maximize/state_cache.hpp"
#include "network/plan.hpp"

namespace satcount {

class Objective {
 public:
  // A table over fixed variables alone, or a part.
  struct Term {
    std::vector<uint32_t> context;  // the fixed variables that it depends on
    std::vector<uint32_t> factors, vars;
    Network own;
    Plan plan;
  };

  // The network must have no hidden variable.
  Objective(const ChoiceNetwork& network, double most_ticks_a_part, Meter& meter);

  // Only the chosen variables are fixed.
  bool is_exact() const { return is_exact_; }
  const ChoiceNetwork& network() const { return network_; }
  std::span<const Term> terms() const { return terms_; }
  double log_value(size_t term, const States& states);
  double log_value(const States& states);
  // 128 random bits for the states of these variables.
  Hash key_of(size_t salt, std::span<const uint32_t> vars, const States& states) const;

  // Simulated annealing on the fixed variables. Returns the best states that it has seen.
  States improved(States states, uint64_t budget, uint64_t seed);

 private:
  std::vector<std::vector<uint32_t>> parts_of(std::span<const uint32_t> factors);
  Term term_of(std::vector<uint32_t> factors, double most_ticks);
  void fix_some(const Term& term, double most_ticks);
  double sum(Term& term, const States& states);

  const ChoiceNetwork& network_;
  Meter& meter_;
  std::vector<bool> is_fixed_;
  std::vector<uint32_t> local_;  // a variable's number within the part at hand
  bool is_exact_ = true;
  std::vector<Term> terms_;
  StateCache<double> sums_;
};

}  // namespace satcount
