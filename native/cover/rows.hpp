// The rows of a sample, stored by literal, so that the rows which have a tuple are an AND.
#pragma once

#include <array>

#include "base/bits.hpp"
#include "base/literal.hpp"

namespace satcount {

inline constexpr size_t most_strength = 3;

// Up to three literals of different variables.
struct Tuple {
  std::array<Lit, most_strength> literals{no_lit, no_lit, no_lit};
  uint32_t size = 0;

  Lits lits() const { return {literals.data(), size}; }
  Tuple with(Lit lit) const {
    Tuple longer = *this;
    longer.literals[longer.size++] = lit;
    return longer;
  }
};

// A row may lack both literals of a variable.
class SampleRows {
 public:
  explicit SampleRows(size_t num_vars) : num_vars_(num_vars), bits_(2 * num_vars) {}

  size_t size() const { return size_; }
  size_t num_words() const { return num_words_; }
  const uint64_t* of(Lit lit) const { return &bits_[lit.code() * num_words_]; }
  bool has(size_t row, Lit lit) const { return of(lit)[row / 64] & bit_mask(row); }
  bool has(size_t row, const Tuple& tuple) const {
    return std::ranges::all_of(tuple.lits(), [&](Lit lit) { return has(row, lit); });
  }
  uint64_t word_of(const Tuple& tuple, size_t word) const {
    uint64_t all = ~uint64_t{0};
    for (Lit lit : tuple.lits()) all &= of(lit)[word];
    return all;
  }
  bool has(const Tuple& tuple) const {
    for (size_t word = 0; word < num_words_; ++word)
      if (word_of(tuple, word)) return true;
    return false;
  }

  void put(size_t row, Lit lit) { bits_[lit.code() * num_words_ + row / 64] |= bit_mask(row); }
  void take(size_t row, Lit lit) { bits_[lit.code() * num_words_ + row / 64] &= ~bit_mask(row); }
  size_t add_row() {
    if (size_ == 64 * num_words_) {
      const size_t wider = num_words_ + 1 + num_words_ / 8;
      std::vector<uint64_t> bits(2 * num_vars_ * wider);
      for (size_t code = 0; code < 2 * num_vars_; ++code)
        std::copy_n(&bits_[code * num_words_], num_words_, &bits[code * wider]);
      bits_ = std::move(bits), num_words_ = wider;
    }
    return size_++;
  }

 private:
  size_t num_vars_, num_words_ = 1, size_ = 0;
  std::vector<uint64_t> bits_;
};

inline constexpr size_t no_row = SIZE_MAX, several_rows = SIZE_MAX - 1;

// The one row that is in both sets, or `no_row`, or `several_rows`.
inline size_t only_row(const uint64_t* one, const uint64_t* other, size_t num_words) {
  size_t row = no_row;
  for (size_t word = 0; word < num_words; ++word) {
    const uint64_t both = one[word] & other[word];
    if (!both) continue;
    if (row != no_row || (both & (both - 1))) return several_rows;
    row = 64 * word + static_cast<size_t>(std::countr_zero(both));
  }
  return row;
}

}  // namespace satcount
