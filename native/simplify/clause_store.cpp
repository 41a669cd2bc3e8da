#include "simplify/clause_store.hpp"

#include <algorithm>

namespace satcount {

ClauseStore::ClauseStore(const ClauseList& clauses, size_t num_vars, Meter& meter)
    : meter_(meter),
      occurs_(num_vars),
      frequency_(num_vars),
      marked_(num_vars),
      is_touched_(num_vars) {
  LitMap<uint32_t> expected(num_vars);
  for (Lit lit : clauses.literals()) ++expected[lit];
  for (Var var = 0; var < num_vars; ++var) {
    for (Lit lit : {positive(var), negative(var)}) pool_.reserve(occurs_[lit], expected[lit]);
    touch(var);
    meter.charge(4);
  }
  literals_.reserve(2 * clauses.num_literals());
  entries_.reserve(2 * size_t{clauses.size()});
  for (Lits clause : clauses) add(clause);
}

std::span<const ClauseStore::Id> ClauseStore::holding(Lit lit) {
  auto& list = occurs_[lit];
  if (list.size != frequency_[lit]) {
    meter_.charge(list.size);
    list.erase_if([&](Id id) { return entries_[id].size == 0; });
  }
  return {list.begin(), list.size};
}

void ClauseStore::touch(Var var) {
  if (!std::exchange(is_touched_[var], 1)) touched_.push_back(var);
}

std::vector<Var> ClauseStore::take_touched() {
  for (Var var : touched_) is_touched_[var] = 0;
  return std::exchange(touched_, {});
}

void ClauseStore::enqueue(Id id) {
  if (entries_[id].size == 0) has_empty_clause_ = true;
  if (!std::exchange(entries_[id].queued, true)) queue_.push_back(id);
}

void ClauseStore::sign(Id id) {
  uint32_t signature = 0;
  for (Lit lit : (*this)[id]) signature |= 1u << (lit.var() * 0x9e3779b1u >> 27);
  entries_[id].signature = signature;
}

void ClauseStore::add(Lits lits) {
  const auto id = static_cast<Id>(entries_.size());
  entries_.push_back(
      {static_cast<uint32_t>(literals_.size()), static_cast<uint32_t>(lits.size()), 0, false});
  for (Lit lit : lits) {
    literals_.push_back(lit);
    pool_.push(occurs_[lit], id);
    ++frequency_[lit];
  }
  sign(id);
  enqueue(id);
  meter_.charge(2 + 2 * lits.size());
}

void ClauseStore::remove(Id id) {
  for (Lit lit : (*this)[id]) {
    --frequency_[lit];
    touch(lit.var());
  }
  meter_.charge(1 + entries_[id].size);
  entries_[id].size = entries_[id].signature = 0;
}

void ClauseStore::strengthen(Id id, Lit unwanted) {
  Entry& entry = entries_[id];
  Lit* const lits = literals_.data() + entry.start;
  for (Lit lit : (*this)[id]) touch(lit.var());
  std::swap(*std::find(lits, lits + entry.size, unwanted), lits[entry.size - 1]);
  --entry.size;
  --frequency_[unwanted];
  // From the back, where a unit that strengthens the whole list finds each clause at once.
  auto& list = occurs_[unwanted];
  uint32_t position = list.size - 1;
  while (list[position] != id) --position;
  meter_.charge(entry.size + (list.size - position) / 4);
  list[position] = list[--list.size];
  sign(id);
  enqueue(id);
}

void ClauseStore::subsume_with(Id id) {
  constexpr uint32_t longest_scan = 2000;
  const Lits clause = (*this)[id];
  const auto either_sign = [&](Lit lit) { return frequency_[lit] + frequency_[~lit]; };
  const Lit rarest = std::ranges::min(clause, {}, either_sign);
  if (clause.size() > 1 && either_sign(rarest) > longest_scan) return;
  const uint32_t signature = entries_[id].signature;
  uint64_t ticks = 2 * clause.size() + either_sign(rarest);

  for (Lit lit : clause) marked_[lit] = 1;
  for (Lit pivot : {rarest, ~rarest})
    for (Id other : occurs_[pivot]) {
      if ((signature & ~entries_[other].signature) || other == id ||
          entries_[other].size < clause.size())
        continue;
      size_t same = 0, opposed = 0;
      Lit clash = no_lit;
      for (Lit lit : (*this)[other]) {
        same += marked_[lit];
        opposed += marked_[~lit];
        if (marked_[~lit]) clash = lit;
      }
      ticks += entries_[other].size;
      if (same == clause.size())
        remove(other);
      else if (opposed == 1 && same + 1 == clause.size())
        strengthenings_.emplace_back(other, clash);
    }
  for (Lit lit : clause) marked_[lit] = 0;

  for (; !strengthenings_.empty(); strengthenings_.pop_back())
    strengthen(strengthenings_.back().first, strengthenings_.back().second);
  meter_.charge(ticks);
}

void ClauseStore::subsume(uint64_t until) {
  while (!queue_.empty() && !has_empty_clause_ && !meter_.reached(until)) {
    const Id id = queue_.back();
    queue_.pop_back();
    entries_[id].queued = false;
    if (entries_[id].size > 0) subsume_with(id);
  }
}

ClauseList ClauseStore::extract() const {
  ClauseList clauses;
  if (has_empty_clause_) clauses.close();
  for (Id id = 0; id < entries_.size(); ++id) {
    if (entries_[id].size > 0) clauses.add((*this)[id]);
    meter_.charge(1 + entries_[id].size);
  }
  return clauses;
}

}  // namespace satcount
