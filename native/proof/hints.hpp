// Turns what a solver has propagated into the hints of a proof, and logs each clause that it
// learns. The solver stores no clause numbers: a clause is looked up by its literals.
#pragma once

#include "proof/log.hpp"
#include "sat/solver.hpp"

namespace satcount {

// The number of each clause of the proof that a solver may hold. A clause is known by a 64-bit
// hash. A collision would make the proof fail its check, and could not change a count.
class ClauseNumbers {
 public:
  static uint64_t hash_of(int32_t literal) { return mix64(static_cast<uint32_t>(literal)); }
  // The literals must be distinct.
  static uint64_t hash_of(Numbers clause);

  // 0 if there is none.
  ClauseId find(uint64_t hash) const { return slots_[slot_of(hash)].id; }
  void add(uint64_t hash, ClauseId id);

 private:
  struct Slot {
    uint64_t hash = 0;
    ClauseId id = 0;
  };
  size_t slot_of(uint64_t hash) const;

  std::vector<Slot> slots_{1024};
  size_t size_ = 0;
};

class Hints final : public SolverListener {
 public:
  // `names` has the proof's variable for each of the solver's. The solver must not strengthen its
  // clauses: it may not inprocess, and may not be given a clause with a literal that is fixed.
  Hints(Solver& solver, std::vector<int32_t> names, ProofLog& log, ClauseNumbers& numbers);

  int32_t name(Lit lit) const { return lit.negative() ? -names_[lit.var()] : names_[lit.var()]; }

  // ---- One derivation. Its clause is made of the negated premises.

  // A literal of a level between 0 and `floor` will be a premise, and so will a decision.
  void start(uint32_t floor);
  // Makes a true literal a premise.
  void assume(Lit lit);
  // Adds the hints that make a true literal follow from the premises.
  void explain(Lit lit);
  // The same for all literals of a clause that is false, which then becomes a hint too.
  void explain_conflict(Lits clause);
  Lits premises() const { return premises_; }
  std::vector<ClauseId>& hints() { return hints_; }

  // Logs a clause that is false and leads to the solver's conflict.
  ClauseId derive_from_conflict(Lits clause);

  void on_learnt() override { derive_from_conflict(solver_.learnt_clause()); }
  void before_forgetting_reasons() override { derive_units(); }

 private:
  struct Task {
    Lit lit;
    ClauseId reason;  // 0 until the literals that it follows from have been queued
  };

  ClauseId id_of(uint64_t hash) const;
  void derive_units();

  Solver& solver_;
  const std::vector<int32_t> names_;
  ProofLog& log_;
  ClauseNumbers& numbers_;
  LitMap<uint64_t> hashes_;
  std::vector<ClauseId> units_;  // by variable
  size_t num_units_ = 0;

  uint32_t floor_ = 0;
  uint64_t stamp_ = 0;
  std::vector<uint64_t> seen_;
  std::vector<Task> tasks_;
  std::vector<Lit> premises_;
  std::vector<ClauseId> hints_;
  std::vector<int32_t> clause_;
};

}  // namespace satcount
