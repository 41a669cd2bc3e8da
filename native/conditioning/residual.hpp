// What is left of a formula under an assignment, as one bit for each literal of each clause. A bit
// is set while its literal is unassigned and its clause is not yet satisfied. So a step costs only
// the words that it changes, however large the formula is.
#pragma once

#include "base/groups.hpp"
#include "count/keys.hpp"

namespace satcount {

class Residual {
 public:
  static constexpr size_t longest_clause = 64;

  // A clause goes into the last word if it fits there, unless it is one that starts a word.
  struct Placed {
    Lits lits;
    bool starts_word;
  };
  Residual(std::span<const Placed> clauses, size_t num_vars, uint64_t seed, Meter& meter);

  // One entry more than there are clauses.
  std::span<const uint32_t> first_words() const { return first_words_; }
  // A sum over the words, in which one without a set bit counts as zero.
  Hash hash_of(uint32_t first_word, uint32_t end_word) const {
    Hash sum;
    for (uint32_t word = first_word; word < end_word; ++word) sum += words_[word].hash;
    meter_.charge((end_word - first_word) / 2);
    return sum;
  }
  bool occurs(Var var) const {
    if (is_true_[positive(var)] | is_true_[negative(var)]) return false;
    for (Lit lit : {positive(var), negative(var)})
      for (const Occurrences& own : occurrences_[lit])
        if (words_[own.word].bits & own.literals) return true;
    return false;
  }

  struct Mark {
    uint32_t changes, trail;
  };
  Mark mark() const {
    return {static_cast<uint32_t>(changes_.size()), static_cast<uint32_t>(trail_.size())};
  }
  // Sets the literal and all that unit propagation implies, and adds the changes to the hash. False
  // on a conflict, which has to be undone.
  bool assign(Lit lit, Hash& hash);
  Lits assigned_since(Mark mark) const { return Lits(trail_).subspan(mark.trail); }
  void undo(Mark mark);

 private:
  struct Word {
    uint64_t bits = 0;
    Hash hash;
  };
  struct Layout {
    uint64_t clause_starts = 0, changed_at = 0;
    Hash key;
  };
  // The places of a literal within one word, and the whole clauses that they are in.
  struct Occurrences {
    uint32_t word;
    uint64_t literals, clauses;
  };

  Hash hash_of(uint32_t word) const;
  void change(uint32_t word, uint64_t bits);
  bool falsify(const Occurrences& own);

  Meter& meter_;
  std::vector<Word> words_;
  std::vector<Layout> layouts_;
  std::vector<Lit> literals_;  // by bit
  std::vector<uint32_t> first_words_;
  Groups<Occurrences> occurrences_;
  LitMap<uint8_t> is_true_;
  std::vector<Lit> trail_;
  std::vector<std::pair<uint32_t, Word>> changes_;
  uint64_t assignments_ = 0;
};

}  // namespace satcount
