// Variables, literals and the tables indexed by them.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "base/meter.hpp"

namespace satcount {

// Variables are numbered from 0. Only the parser and the writers see DIMACS numbers.
using Var = uint32_t;
inline constexpr Var no_var = UINT32_MAX;

class Lit {
 public:
  Lit() = default;
  constexpr Lit(Var var, bool negative) : code_(2 * var + negative) {}
  static constexpr Lit from_code(uint32_t code) { return {code >> 1, (code & 1) != 0}; }

  constexpr Var var() const { return code_ >> 1; }
  constexpr bool negative() const { return code_ & 1; }
  constexpr uint32_t code() const { return code_; }
  constexpr Lit operator~() const { return from_code(code_ ^ 1); }
  constexpr Lit operator^(bool flip) const { return from_code(code_ ^ uint32_t{flip}); }
  constexpr auto operator<=>(const Lit&) const = default;

 private:
  uint32_t code_;
};

inline constexpr Lit no_lit = Lit::from_code(UINT32_MAX);
constexpr Lit positive(Var var) { return {var, false}; }
constexpr Lit negative(Var var) { return {var, true}; }

using Lits = std::span<const Lit>;

// An enumeration rather than a char, so that a store to a value cannot alias other memory.
enum class Value : int8_t { no = -1, unset = 0, yes = 1 };

template <class T>
class LitMap {
 public:
  LitMap() = default;
  explicit LitMap(size_t num_vars, T initial = T{}) : items_(2 * num_vars, initial) {}
  void grow(size_t num_vars, T initial, Meter& meter) {
    satcount::grow(items_, 2 * num_vars, initial, meter);
  }
  T& operator[](Lit lit) { return items_[lit.code()]; }
  const T& operator[](Lit lit) const { return items_[lit.code()]; }
  T* data() { return items_.data(); }
  const T* data() const { return items_.data(); }
  auto begin() { return items_.begin(); }
  auto end() { return items_.end(); }

 private:
  std::vector<T> items_;
};

// The XOR of `vars` (sorted, distinct) equals `parity`.
struct Xor {
  std::vector<Var> vars;
  bool parity = false;
};

}  // namespace satcount
