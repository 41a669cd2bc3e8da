// An upper bound from all-different groups (Bregman 1973), and draws whose weights stay below it.
// docs/guarantees.md has the proof.
//
// Values that exclude each other are the same *symbol*. In a group no two variables have the same
// symbol. The variables are cut into *rounds*, each within one group. A draw takes the rounds in
// order, and gives each a matching of its variables to symbols, in proportion to its weight.
#pragma once

#include "base/groups.hpp"
#include "constraints/csp.hpp"

namespace satcount {

class Matchings {
 public:
  // The CSP must not be projected. A literal that is not listed weighs 1.
  Matchings(const Csp& csp, std::span<const int32_t> literals, std::span<const double> weights,
            Meter& meter);

  // On the sum of weights.
  double log_bound() const { return log_bound_; }
  // The share of the choices, in bits, that is in rounds of three variables or more.
  double covered_share() const { return covered_share_; }
  // No round has too many symbols for a table over their subsets.
  bool can_draw() const { return can_draw_; }

 private:
  friend class MatchingSampler;
  using Group = std::vector<Var>;
  static constexpr size_t most_symbols = 20;

  void find_groups(Meter& meter);
  std::vector<uint32_t> symbols_of(const Group& group) const;
  std::pair<double, std::vector<Group>> cut_into_rounds(std::span<const uint32_t> order,
                                                        Meter& meter) const;
  void choose_rounds(Meter& meter);

  const Csp& csp_;
  const Nogoods nogoods_;
  std::vector<Group> groups_, rounds_;
  std::vector<size_t> num_symbols_;  // by group
  Groups<uint32_t> groups_of_, clauses_of_;
  std::vector<double> weights_;  // by value, as a share of its variable's heaviest
  double log_bound_ = 0, log_matchings_ = 0, covered_share_ = 0;
  bool can_draw_ = true;
};

class MatchingSampler {
 public:
  MatchingSampler(const Matchings& matchings, uint64_t seed, Meter& meter);

  // Goes on until it has made so many draws in all. False if the budget ran out first.
  bool run(uint64_t draws, uint64_t budget);
  uint64_t draws() const { return draws_; }
  // Of the draws' weights, each as a share of the bound.
  WideFloat sum() const { return sum_; }
  WideFloat sum_of_squares() const { return sum_of_squares_; }

  // Keeps each draw with a chance of that share, which makes it an exact sample, until it holds so
  // many. False if the budget ran out first.
  bool fill(uint64_t wanted, uint64_t budget);
  // The samples, each with its literals in the order of their variables.
  std::vector<int32_t> take();

 private:
  WideFloat draw();
  double draw_round(const std::vector<Var>& round);
  void assign(Var var, uint32_t value);
  bool satisfies_the_rest() const;

  const Matchings& matchings_;
  const Csp& csp_;
  Meter& meter_;
  Random random_;
  std::vector<ValueSet> domains_;
  std::vector<uint8_t> column_of_;  // by value: its symbol's number within its round
  std::vector<double> ways_;        // by subset of columns: the weight of the matchings onto it
  std::vector<uint32_t> subsets_;
  uint64_t draws_ = 0, num_kept_ = 0;
  WideFloat sum_, sum_of_squares_;
  std::vector<int32_t> rows_;
};

}  // namespace satcount
