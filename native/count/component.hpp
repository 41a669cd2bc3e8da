// A part of the formula under the current assignment that shares no variable with the rest.
//
// It holds a copy of what is left of its clauses. That costs more memory than a list of clause
// numbers, but splitting it further reads one array from front to back, the array shrinks as the
// search goes down, and equal remainders of different clauses look equal to the cache.
#pragma once

#include <algorithm>
#include <memory>

#include "base/clause_list.hpp"

namespace satcount {

using Words = std::span<const uint32_t>;

// A clause in a component is a header word, and then the codes of its literals.
struct ClauseHeader {
  static constexpr uint32_t make(size_t size, bool reduced) {
    return static_cast<uint32_t>(2 * size + reduced);
  }
  static constexpr uint32_t size(uint32_t header) { return header / 2; }
  // A clause that has lost no literal is in every component that has all its variables.
  static constexpr bool is_reduced(uint32_t header) { return header & 1; }
};

struct Component {
  Words vars;                // in increasing order
  Words binaries;            // the formula's own binary clauses, as pairs of codes
  Words clauses;             // the others
  uint32_t num_clauses = 0;  // of both kinds

  size_t num_words() const { return vars.size() + binaries.size() + clauses.size(); }

  // Calls `visit(codes, is_reduced)`.
  template <class Visit>
  void for_each_long(Visit&& visit) const {
    for (size_t at = 0; at < clauses.size(); at += 1 + ClauseHeader::size(clauses[at]))
      visit(clauses.subspan(at + 1, ClauseHeader::size(clauses[at])),
            ClauseHeader::is_reduced(clauses[at]));
  }
  template <class Visit>
  void for_each_clause(Visit&& visit) const {
    for (size_t at = 0; at < binaries.size(); at += 2) visit(binaries.subspan(at, 2));
    for_each_long([&](Words codes, bool) { visit(codes); });
  }
};

// Owns the words of one component.
struct ComponentBuffer {
  std::vector<uint32_t> vars, binaries, clauses;
  uint32_t num_clauses = 0;

  Component view() const { return {vars, binaries, clauses, num_clauses}; }
  void add(Lits clause, bool reduced) {
    const bool is_binary = clause.size() == 2 && !reduced;
    if (!is_binary) clauses.push_back(ClauseHeader::make(clause.size(), reduced));
    for (Lit lit : clause) (is_binary ? binaries : clauses).push_back(lit.code());
    ++num_clauses;
  }
};

// The components that wait or are being counted. They come and go in stack order. Blocks never
// move, so a component stays valid until it is popped.
class ComponentStack {
 public:
  struct Mark {
    size_t block = 0, used = 0;
  };

  Mark top() const { return top_; }
  void pop_to(Mark mark) { top_ = mark; }

  Component push(const Component& source) {
    const size_t needed = source.num_words();
    if (top_.block < blocks_.size() && top_.used + needed > blocks_[top_.block].size)
      top_ = {top_.block + 1, 0};
    if (top_.block == blocks_.size()) blocks_.emplace_back();
    if (Block& block = blocks_[top_.block]; block.size < needed) {
      block.size = std::max(needed, size_t{1 << 13} << std::min<size_t>(top_.block, 7));
      block.words.reset(new uint32_t[block.size]);
    }
    const auto copy = [&](Words words) {
      uint32_t* const target = blocks_[top_.block].words.get() + top_.used;
      std::ranges::copy(words, target);
      top_.used += words.size();
      return Words(target, words.size());
    };
    return {copy(source.vars), copy(source.binaries), copy(source.clauses), source.num_clauses};
  }

 private:
  struct Block {
    std::unique_ptr<uint32_t[]> words;
    size_t size = 0;
  };
  std::vector<Block> blocks_;
  Mark top_;
};

}  // namespace satcount
