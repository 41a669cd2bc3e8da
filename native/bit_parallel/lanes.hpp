// One Boolean value in each of 512 assignments. The width is the same on every machine, so that
// results do not depend on the instruction set.
#pragma once

#include "base/bits.hpp"

namespace satcount {

struct alignas(64) Lanes {
  static constexpr size_t log_count = 9, count = size_t{1} << log_count, num_words = count / 64;

  uint64_t words[num_words] = {};

  static Lanes filled(bool value) {
    Lanes lanes;
    for (uint64_t& word : lanes.words) word = value ? ~uint64_t{0} : 0;
    return lanes;
  }
  // Lane i holds bit `index` of the number i.
  static Lanes counter_bit(size_t index) {
    Lanes lanes;
    for (size_t word = 0; word < num_words; ++word)
      lanes.words[word] = index < 6 ? truth_table_of[index] : 0 - uint64_t{word >> (index - 6) & 1};
    return lanes;
  }
  // The lanes from `first` up to but not including `end`.
  static Lanes range(size_t first, size_t end) {
    const auto below = [](size_t bound, size_t word) {
      return bound >= 64 * (word + 1) ? ~uint64_t{0} : bound <= 64 * word ? 0 : bit_mask(bound) - 1;
    };
    Lanes lanes;
    for (size_t word = 0; word < num_words; ++word)
      lanes.words[word] = below(end, word) & ~below(first, word);
    return lanes;
  }

  bool any() const {
    uint64_t sum = 0;
    for (uint64_t word : words) sum |= word;
    return sum != 0;
  }
  // The lowest lane that is set, or `count`.
  size_t first() const {
    for (size_t word = 0; word < num_words; ++word)
      if (words[word]) return 64 * word + static_cast<size_t>(std::countr_zero(words[word]));
    return count;
  }
  size_t popcount() const {
    size_t total = 0;
    for (uint64_t word : words)
      if (word) total += static_cast<size_t>(std::popcount(word));
    return total;
  }

  Lanes& operator&=(const Lanes& other) {
    for (size_t word = 0; word < num_words; ++word) words[word] &= other.words[word];
    return *this;
  }
  Lanes& operator|=(const Lanes& other) {
    for (size_t word = 0; word < num_words; ++word) words[word] |= other.words[word];
    return *this;
  }
  Lanes& operator^=(const Lanes& other) {
    for (size_t word = 0; word < num_words; ++word) words[word] ^= other.words[word];
    return *this;
  }
  Lanes operator~() const { return filled(true) ^= *this; }
  friend Lanes operator&(const Lanes& left, const Lanes& right) { return Lanes(left) &= right; }
  friend Lanes operator|(const Lanes& left, const Lanes& right) { return Lanes(left) |= right; }
  friend Lanes operator^(const Lanes& left, const Lanes& right) { return Lanes(left) ^= right; }
};

}  // namespace satcount
