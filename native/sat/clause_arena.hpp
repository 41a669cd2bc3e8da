// Clauses of three or more literals, side by side in one array. Binary clauses live in the watches.
#pragma once

#include <algorithm>
#include <new>

#include "base/literal.hpp"

namespace satcount {

enum class ClauseRef : uint32_t {};

// The literals follow the header; the first two are watched.
struct Clause {
  static constexpr uint32_t max_glue = (1u << 26) - 1;

  uint32_t size;
  uint32_t glue : 26;  // decision levels among the literals (LBD), the lowest seen so far
  uint32_t learnt : 1;
  uint32_t garbage : 1;
  uint32_t vivified : 1;
  uint32_t used : 3;  // reductions that it may still sit out
  // Where the last search for a new watch ended (Gent 2013). During a collection, the new address.
  uint32_t cursor;

  Lit* begin() { return reinterpret_cast<Lit*>(this + 1); }
  Lit* end() { return begin() + size; }
  Lit& operator[](size_t index) { return begin()[index]; }
  Lits lits() { return {begin(), size}; }
};

class ClauseArena {
 public:
  // References share a word with a two-bit tag.
  static constexpr size_t max_words = size_t{1} << 30;

  ClauseRef add(Lits lits, bool learnt, uint32_t glue) {
    const size_t start = words_.size();
    if (start + header_words + lits.size() >= max_words) throw std::bad_alloc();
    words_.resize(start + header_words + lits.size());
    Clause* clause = new (&words_[start]) Clause{
        static_cast<uint32_t>(lits.size()), std::min(glue, Clause::max_glue), learnt, 0, 0, 0, 2};
    std::copy(lits.begin(), lits.end(), clause->begin());
    return static_cast<ClauseRef>(start);
  }

  ClauseRef add_copy(Clause& original) {
    const ClauseRef ref = add(original.lits(), original.learnt, original.glue);
    (*this)[ref].used = original.used;
    (*this)[ref].vivified = original.vivified;
    return ref;
  }

  Clause& operator[](ClauseRef ref) {
    return *reinterpret_cast<Clause*>(words_.data() + static_cast<uint32_t>(ref));
  }
  size_t num_words() const { return words_.size(); }
  void reserve(size_t words) { words_.reserve(words); }

 private:
  static constexpr size_t header_words = sizeof(Clause) / sizeof(uint32_t);
  std::vector<uint32_t> words_;
};

// Why a literal is true, in one word.
class Reason {
 public:
  // A decision or an assumption.
  static constexpr Reason none() { return {Kind::other, 0}; }
  // A learnt unit that had to be asserted above level 0.
  static constexpr Reason unit() { return {Kind::other, 1}; }
  static constexpr Reason clause(ClauseRef ref) {
    return {Kind::clause, static_cast<uint32_t>(ref)};
  }
  // The other, false, literal of a binary clause.
  static constexpr Reason binary(Lit other) { return {Kind::binary, other.code()}; }
  static constexpr Reason row(uint32_t index) { return {Kind::row, index}; }

  bool is_clause() const { return kind() == Kind::clause; }
  bool is_binary() const { return kind() == Kind::binary; }
  bool is_row() const { return kind() == Kind::row; }
  ClauseRef clause() const { return static_cast<ClauseRef>(word_ >> 2); }
  Lit other() const { return Lit::from_code(word_ >> 2); }
  uint32_t row() const { return word_ >> 2; }
  bool operator==(const Reason&) const = default;

 private:
  enum class Kind : uint32_t { clause, binary, row, other };
  constexpr Reason(Kind kind, uint32_t payload)
      : word_(payload << 2 | static_cast<uint32_t>(kind)) {}
  Kind kind() const { return static_cast<Kind>(word_ & 3); }

  uint32_t word_;
};

struct Watch {
  static constexpr ClauseRef binary_mark{UINT32_MAX};

  Lit blocker;  // if true, the clause is satisfied; in a binary clause, the other literal
  ClauseRef ref;

  bool is_binary() const { return ref == binary_mark; }
};

}  // namespace satcount
