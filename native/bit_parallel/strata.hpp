// Confines the draws of weighted sampling to assignments that may be models, where weights are
// skewed. A skewed variable has a *rare* value. A *core* is a set of rare literals of which every
// model has one: in a fault tree, a path set.
//
// A *stratum* fixes some literals, and has disjoint cores over other variables. Its chance is that
// of its literals times that of each core. The strata are disjoint and hold all models. The
// heaviest is split by which literal of one core is the first to hold, as in recursive variance
// reduction (Cancela and El Khadiri 1995). After a number of splits that does not depend on the
// weights, each stratum has a model in which all its open variables have their common values. So
// the share of the draws that are models does not fall as the rare values get rarer.
#pragma once

#include "bit_parallel/chance.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class Strata {
 public:
  // Splits for so many ticks. A value is rare if its chance is at most `rare_chance`.
  Strata(const Problem& problem, double rare_chance, uint64_t budget, Meter& meter);

  // The chance that an assignment to the support, drawn by its weights, is in a stratum.
  WideFloat share() const { return share_; }
  size_t size() const { return leaves_.size(); }
  // Takes assignments that were drawn by their weights, one for each lane. Afterwards each is drawn
  // by its weights from the union of the strata, which must not be empty. Returns the ticks.
  uint64_t confine(std::span<Lanes> inputs, Random& random) const;

 private:
  static constexpr uint32_t none = UINT32_MAX;

  struct Core {
    std::vector<Lit> rare;
    // Entry i is the chance that one of the literals up to i holds, as a share of `chance`.
    std::vector<double> up_to;
    WideFloat chance = 0;
  };
  struct Stratum {
    // It is the part of its parent in which this literal of this core is the first to hold.
    uint32_t parent = none, core = none, first = 0;
    WideFloat fixed_chance = 1, chance = 1;
    std::vector<uint32_t> cores;
    bool has_all_cores = false;
  };

  // Calls `take` with each literal that says which one of a core is the first to hold.
  template <class Take>
  void first_is(uint32_t core, size_t first, Take&& take) const {
    for (size_t index = 0; index < first; ++index) take(~cores_[core].rare[index]);
    take(cores_[core].rare[first]);
  }
  template <class Take>
  void for_each_fixed(const Stratum* stratum, Take&& take) const {
    for (; stratum->parent != none; stratum = &strata_[stratum->parent])
      first_is(stratum->core, stratum->first, take);
  }

  void find_cores(Stratum& stratum, Solver& solver, uint64_t until);
  uint32_t add_core(std::vector<Lit> rare);
  void split(uint32_t index);

  std::vector<Lit> rare_;           // the rarest first
  LitMap<WideFloat> chances_;       // of the literals of skewed variables
  std::vector<uint32_t> input_of_;  // by variable
  std::vector<Core> cores_;
  std::vector<Stratum> strata_;
  std::vector<uint32_t> leaves_;  // the strata that were not split
  std::vector<double> up_to_;     // their running share
  WideFloat share_ = 0;
};

}  // namespace satcount
