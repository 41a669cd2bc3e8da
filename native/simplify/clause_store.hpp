// Clauses with full occurrence lists, kept free of subsumed clauses as they change.
#pragma once

#include "base/clause_list.hpp"
#include "base/list_pool.hpp"
#include "base/meter.hpp"

namespace satcount {

class ClauseStore {
 public:
  using Id = uint32_t;

  ClauseStore(const ClauseList& clauses, size_t num_vars, Meter& meter);

  Lits operator[](Id id) const {
    return {literals_.data() + entries_[id].start, entries_[id].size};
  }
  // The live clauses that hold the literal. Valid until a clause is added or strengthened.
  std::span<const Id> holding(Lit lit);
  uint32_t frequency(Lit lit) const { return frequency_[lit]; }
  bool has_empty_clause() const { return has_empty_clause_; }

  void add(Lits lits);
  void remove(Id id);
  // Uses each new or changed clause to delete the clauses that it subsumes, and to strengthen those
  // that it subsumes but for one sign. Unit propagation is the special case of one literal.
  void subsume(uint64_t until);
  // The variables whose clauses were deleted or shortened since the last call; at first, all.
  std::vector<Var> take_touched();
  ClauseList extract() const;

 private:
  struct Entry {
    uint32_t start, size;  // a deleted clause has size 0
    uint32_t signature;    // a Bloom filter of the variables
    bool queued;
  };

  void touch(Var var);
  void enqueue(Id id);
  void sign(Id id);
  void strengthen(Id id, Lit unwanted);
  void subsume_with(Id id);

  Meter& meter_;
  std::vector<Lit> literals_;
  std::vector<Entry> entries_;
  ListPool<Id> pool_;
  LitMap<ListPool<Id>::List> occurs_;  // deleted clauses leave lazily
  LitMap<uint32_t> frequency_;
  LitMap<uint8_t> marked_;
  std::vector<Id> queue_;
  std::vector<std::pair<Id, Lit>> strengthenings_;
  std::vector<Var> touched_;
  std::vector<uint8_t> is_touched_;
  bool has_empty_clause_ = false;
};

}  // namespace satcount
