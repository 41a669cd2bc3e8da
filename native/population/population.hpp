// The 512 particles of population annealing (Hukushima and Iba 2003), one in each lane.
//
// A particle is an assignment that respects the exclusive groups, and its energy is the number of
// clauses that it falsifies. At the inverse temperature b, the weighted particles stand for the
// measure weight * exp(-b * energy). Every operation keeps that true on average, so the mean of
// `log2_count`'s number is the count, provided that the temperatures were fixed beforehand.
#pragma once

#include <array>

#include "base/groups.hpp"
#include "bit_parallel/chance.hpp"
#include "simplify/exclusive_groups.hpp"

namespace satcount {

class Population {
 public:
  // The problem must have no XOR rows, no hidden variable and no signed weight.
  Population(const Problem& problem, Meter& meter);

  // Draws every particle by the weights alone, which is the inverse temperature 0.
  void restart(uint64_t seed);
  // Reweighs the particles for a higher inverse temperature.
  void cool_to(double beta);
  // Replaces the particles by copies of equal weight.
  void resample();
  // Offers each group a new value, which a particle takes by the rule of Metropolis.
  void sweep();

  // So many particles of equal weight would be as accurate.
  double effective_size() const;
  double energy_deviation() const;
  // By weight.
  double share_of_models() const;
  // Without the problem's factor.
  double log2_count() const { return log2_total_ + std::log2(share_of_models()); }

 private:
  // A number in each lane, in two's complement, lowest digit first.
  static constexpr size_t most_digits = 33;
  using Counter = std::array<Lanes, most_digits>;

  void add_group(const Problem& problem, const ExclusiveGroup& group);
  void propose(size_t group);
  void move(size_t group);
  void add_energy(Lits clause);
  void read_energies();

  Meter& meter_;
  ClauseList clauses_, groups_;
  Groups<uint32_t> clauses_of_;  // by group
  // For each literal of a group: its chance, given that no earlier one was drawn.
  std::vector<Chance> chances_;
  double log2_all_ = 0;  // the weight of all assignments that respect the groups
  size_t energy_digits_ = 1;

  Random random_{0};
  RandomLanes lane_random_{0};
  std::vector<Lanes> values_, proposed_;  // they differ only during a move
  Counter energy_;
  std::array<Chance, most_digits> uphill_;  // digit j of a rise is passed with exp(-b 2^j)
  std::array<double, Lanes::count> energies_{}, shares_{};
  double beta_ = 0, log2_total_ = 0;
};

}  // namespace satcount
