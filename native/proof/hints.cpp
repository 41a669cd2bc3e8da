#include "proof/hints.hpp"

namespace satcount {

uint64_t ClauseNumbers::hash_of(Numbers clause) {
  uint64_t hash = 0;
  for (int32_t literal : clause) hash += hash_of(literal);
  return hash;
}

size_t ClauseNumbers::slot_of(uint64_t hash) const {
  size_t slot = hash & (slots_.size() - 1);
  while (slots_[slot].id != 0 && slots_[slot].hash != hash) slot = (slot + 1) & (slots_.size() - 1);
  return slot;
}

void ClauseNumbers::add(uint64_t hash, ClauseId id) {
  Slot& slot = slots_[slot_of(hash)];
  if (slot.id != 0) return;
  slot = {hash, id};
  if (2 * ++size_ < slots_.size()) return;
  for (const Slot& old : std::exchange(slots_, std::vector<Slot>(2 * slots_.size())))
    if (old.id != 0) slots_[slot_of(old.hash)] = old;
}

Hints::Hints(Solver& solver, std::vector<int32_t> names, ProofLog& log, ClauseNumbers& numbers)
    : solver_(solver),
      names_(std::move(names)),
      log_(log),
      numbers_(numbers),
      hashes_(names_.size()),
      units_(names_.size()),
      seen_(names_.size()) {
  for (Var var = 0; var < names_.size(); ++var)
    for (Lit lit : {positive(var), negative(var)}) hashes_[lit] = ClauseNumbers::hash_of(name(lit));
  solver.set_listener(this);
}

ClauseId Hints::id_of(uint64_t hash) const {
  const ClauseId id = numbers_.find(hash);
  if (id == 0) throw std::logic_error("the solver has used a clause that the proof lacks");
  return id;
}

// A literal of level 0 gets a clause of its own, so that no later derivation repeats its reasons.
void Hints::derive_units() {
  for (const Lits trail = solver_.trail();
       num_units_ < trail.size() && solver_.level_of(trail[num_units_].var()) == 0; ++num_units_) {
    const Lit unit = trail[num_units_];
    if ((units_[unit.var()] = numbers_.find(hashes_[unit])) != 0) continue;
    uint64_t hash = hashes_[unit];
    hints_.clear();
    for (Lit cause : solver_.antecedents(unit.var())) {
      hash += hashes_[cause];
      hints_.push_back(units_[cause.var()]);
    }
    hints_.push_back(id_of(hash));
    clause_.assign(1, name(unit));
    numbers_.add(hashes_[unit], units_[unit.var()] = log_.derive(clause_, hints_));
  }
}

void Hints::start(uint32_t floor) {
  derive_units();
  floor_ = floor;
  ++stamp_;
  premises_.clear();
  hints_.clear();
}

void Hints::assume(Lit lit) {
  if (std::exchange(seen_[lit.var()], stamp_) != stamp_) premises_.push_back(lit);
}

// A depth-first search, in which a reason becomes a hint after those of its other literals.
void Hints::explain(Lit goal) {
  if (seen_[goal.var()] == stamp_) return;
  uint64_t ticks = 0;
  for (tasks_.push_back({goal, 0}); !tasks_.empty(); ++ticks) {
    const auto [lit, reason] = tasks_.back();
    const Var var = lit.var();
    if (reason != 0 || seen_[var] == stamp_) {
      if (reason != 0) hints_.push_back(reason);
      tasks_.pop_back();
    } else if (solver_.level_of(var) == 0) {
      seen_[var] = stamp_;
      tasks_.back().reason = units_[var];
    } else if (solver_.level_of(var) < floor_ || solver_.is_premise(var)) {
      assume(lit);
    } else {
      seen_[var] = stamp_;
      const size_t own = tasks_.size() - 1;
      uint64_t hash = hashes_[lit];
      for (Lit cause : solver_.antecedents(var)) {
        hash += hashes_[cause];
        if (seen_[cause.var()] != stamp_) tasks_.push_back({~cause, 0});
      }
      tasks_[own].reason = id_of(hash);
    }
  }
  solver_.meter().charge(2 * ticks);
}

void Hints::explain_conflict(Lits clause) {
  uint64_t hash = 0;
  for (Lit lit : clause) {
    explain(~lit);
    hash += hashes_[lit];
  }
  hints_.push_back(id_of(hash));
}

ClauseId Hints::derive_from_conflict(Lits clause) {
  start(1);
  uint64_t hash = 0;
  clause_.clear();
  for (Lit lit : clause) {
    assume(~lit);
    clause_.push_back(name(lit));
    hash += hashes_[lit];
  }
  explain_conflict(solver_.conflict_clause());
  const ClauseId id = log_.derive(clause_, hints_);
  numbers_.add(hash, id);
  return id;
}

}  // namespace satcount
