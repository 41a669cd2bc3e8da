// What identifies a component in the cache.
#pragma once

#include <string>

#include "base/groups.hpp"
#include "count/component.hpp"
#include "count/options.hpp"
#include "sat/solver.hpp"

namespace satcount {

struct Hash {
  uint64_t low = 0, high = 0;

  Hash& operator+=(const Hash& other) {
    low += other.low;
    high += other.high;
    return *this;
  }
  Hash& operator-=(const Hash& other) {
    low -= other.low;
    high -= other.high;
    return *this;
  }
  bool operator==(const Hash&) const = default;
};

struct Key {
  Hash hash;
  std::string exact;  // empty where the hash stands alone
};

class KeyMaker {
 public:
  KeyMaker(KeyKind kind, const ClauseList& clauses, const Solver& solver, uint64_t seed);
  Key key_of(const Component& component);

 private:
  Hash hash_of(const Component& component) const;
  std::string clause_text(const Component& component) const;
  std::string compact_text(const Component& component);

  const KeyKind kind_;
  const ClauseList& clauses_;
  const Solver& solver_;
  LitMap<Hash> literal_keys_;
  std::vector<Hash> variable_keys_;
  Groups<uint32_t> occurs_;
  std::vector<uint32_t> numbers_;
};

}  // namespace satcount
