// Clauses in one flat array: the form in which formulas pass between kernels.
#pragma once

#include <initializer_list>

#include "base/literal.hpp"

namespace satcount {

class ClauseList {
 public:
  uint32_t size() const { return static_cast<uint32_t>(starts_.size() - 1); }
  bool empty() const { return size() == 0; }
  size_t num_literals() const { return literals_.size(); }
  Lits literals() const { return literals_; }
  Lits operator[](size_t index) const {
    return {literals_.data() + starts_[index], literals_.data() + starts_[index + 1]};
  }
  std::span<Lit> edit(size_t index) {
    return {literals_.data() + starts_[index], literals_.data() + starts_[index + 1]};
  }

  void reserve(size_t clauses, size_t literals) {
    starts_.reserve(clauses + 1);
    literals_.reserve(literals);
  }
  void add(Lits clause) {
    for (Lit lit : clause) literals_.push_back(lit);
    close();
  }
  void add(std::initializer_list<Lit> clause) { add(Lits(clause.begin(), clause.size())); }

  // A clause can also be built in place: `push` its literals, then `close` or `abandon` it.
  void push(Lit lit) { literals_.push_back(lit); }
  Lits open_clause() const { return Lits(literals_).subspan(starts_.back()); }
  void close() { starts_.push_back(static_cast<uint32_t>(literals_.size())); }
  void abandon() { literals_.resize(starts_.back()); }
  void clear() {
    literals_.clear();
    starts_.resize(1);
  }

  template <class Rename>
  void rename(Rename&& renamed) {
    for (Lit& lit : literals_) lit = renamed(lit);
  }

  struct Iterator {
    const ClauseList* list;
    size_t index;
    Lits operator*() const { return (*list)[index]; }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };
  Iterator begin() const { return {this, 0}; }
  Iterator end() const { return {this, size()}; }

 private:
  std::vector<Lit> literals_;
  std::vector<uint32_t> starts_{0};
};

}  // namespace satcount
