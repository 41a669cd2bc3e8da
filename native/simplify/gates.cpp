#include "simplify/gates.hpp"

#include <algorithm>
#include <bit>

namespace satcount {

// Fills `masks_` with what the units leave of the clauses. True if nothing is left of one, which
// settles an AND gate of any width. Clauses past the 64th variable are left out, which is safe.
bool GateTest::collect(Var output, std::span<const uint32_t> members) {
  masks_.clear();
  for (uint32_t member : members) {
    const Lits clause = clauses_[member];
    if (clause.size() > members.size() + 64) continue;  // even the units cannot make it fit
    meter_.charge(clause.size() / 4);
    if (std::ranges::any_of(clause, [&](Lit lit) { return forced_[lit]; })) continue;
    Masks masks;
    bool fits = true;
    for (Lit lit : clause) {
      if (lit.var() == output || forced_[~lit]) continue;
      uint8_t& index = local_index_[lit.var()];
      if (index == absent) {
        if (!(fits = locals_.size() < 64)) break;
        index = static_cast<uint8_t>(locals_.size());
        locals_.push_back(lit.var());
      }
      (lit.negative() ? masks.negative : masks.positive) |= uint64_t{1} << index;
    }
    if (!fits) continue;
    if (!(masks.positive | masks.negative)) return true;
    masks_.push_back(masks);
  }
  return false;
}

// DPLL, at most 64 calls deep.
bool GateTest::refute(uint64_t is_true, uint64_t is_false) {
  uint64_t shortest = 0;
  for (bool changed = true; changed;) {
    changed = false;
    shortest = 0;
    meter_.charge(1 + masks_.size() / 2);
    for (const Masks& clause : masks_) {
      if ((clause.positive & is_true) | (clause.negative & is_false)) continue;
      const uint64_t open = (clause.positive | clause.negative) & ~(is_true | is_false);
      if (!open) return true;
      if (!(open & (open - 1))) {
        (clause.positive & open ? is_true : is_false) |= open;
        changed = true;
      } else if (!shortest || std::popcount(open) < std::popcount(shortest)) {
        shortest = open;
      }
    }
  }
  if (!shortest || --branches_left_ < 0) return false;
  const uint64_t branch = shortest & (~shortest + 1);
  return refute(is_true | branch, is_false) && refute(is_true, is_false | branch);
}

bool GateTest::defines(Var output, std::span<const uint32_t> members) {
  bool refuted = false;
  const auto mark_units = [&](uint8_t mark) {
    for (uint32_t member : members) {
      const Lits clause = clauses_[member];
      if (clause.size() != 2) continue;
      const Lit unit = clause[clause[0].var() == output];
      refuted |= mark && forced_[~unit];
      forced_[unit] = mark;
    }
  };
  meter_.charge(4 + 4 * members.size());
  mark_units(1);
  branches_left_ = 64;
  refuted = refuted || collect(output, members) || refute(0, 0);
  mark_units(0);
  for (Var var : locals_) local_index_[var] = absent;
  locals_.clear();
  return refuted;
}

GateClosure::GateClosure(const ClauseList& clauses, const Groups<uint32_t>& occurs, Meter& meter)
    : occurs_(occurs),
      meter_(meter),
      test_(clauses, occurs.size() / 2, meter),
      unknowns_(clauses.size()),
      buckets_(occurs.size() / 2),
      position_(occurs.size() / 2, no_var) {
  for (uint32_t index = 0; index < clauses.size(); ++index) {
    unknowns_[index].count = static_cast<uint32_t>(clauses[index].size());
    for (Lit lit : clauses[index]) unknowns_[index].codes ^= lit.code();
    meter.charge(1);
  }
}

void GateClosure::add_to_bucket(Lit lit) {
  Bucket& bucket = buckets_[lit.var()];
  ++bucket.sizes[lit.negative()];
  const bool due =
      bucket.sizes[0] && bucket.sizes[1] && bucket.sizes[0] + bucket.sizes[1] >= bucket.next_try;
  if (due && !std::exchange(bucket.queued, true)) queue_.push_back(lit.var());
}

void GateClosure::give(Var var) {
  position_[var] = static_cast<uint32_t>(order_.size());
  order_.push_back(var);
  for (Lit lit : {positive(var), negative(var)}) {
    for (uint32_t index : occurs_[lit]) {
      Unknowns& unknowns = unknowns_[index];
      unknowns.codes ^= lit.code();
      if (--unknowns.count == 1) add_to_bucket(Lit::from_code(unknowns.codes));
    }
    meter_.charge(1 + occurs_[lit].size());
  }
}

void GateClosure::close() {
  for (size_t next = 0; next < queue_.size(); ++next) {
    const Var var = queue_[next];
    Bucket& bucket = buckets_[var];
    bucket.queued = false;
    if (is_known(var)) continue;
    members_.clear();
    for (Lit lit : {positive(var), negative(var)}) {
      for (uint32_t index : occurs_[lit])
        if (unknowns_[index].count == 1) members_.push_back(index);
      meter_.charge(occurs_[lit].size() / 2);
    }
    if (test_.defines(var, members_)) give(var);
    // A large bucket has to grow by a share before its next test, or the tests take quadratic time.
    bucket.next_try = static_cast<uint32_t>(members_.size() + members_.size() / 64);
  }
  queue_.clear();
}

}  // namespace satcount
