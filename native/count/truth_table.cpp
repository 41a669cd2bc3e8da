#include "count/truth_table.hpp"

#include "base/bits.hpp"

namespace satcount {

namespace {

// Counts the set bits in each of the first `num_blocks` blocks of 2^log_block bits.
SATCOUNT_WIDE void count_blocks(const uint64_t* table, size_t log_block, size_t num_blocks,
                                uint32_t* counts) {
  for (size_t block = 0; block < num_blocks; ++block) {
    const size_t first = block << log_block;
    uint32_t count = 0;
    if (log_block < 6)
      count =
          std::popcount(table[first / 64] >> first % 64 & (bit_mask(size_t{1} << log_block) - 1));
    else
      for (size_t word = 0; word < size_t{1} << (log_block - 6); ++word)
        count += std::popcount(table[first / 64 + word]);
    counts[block] = count;
  }
}

}  // namespace

bool TruthTable::fill(const Component& component) {
  // The plain variables are the lowest bits of an assignment, then the weighted, then the hidden.
  uint8_t num_plain = 0, num_vars = static_cast<uint8_t>(component.vars.size()),
          num_visible = num_vars;
  weighted_.clear();
  for (Var var : component.vars) {
    if (vars_[var].is_weighted())
      weighted_.push_back(var);
    else
      position_[var] = vars_[var].role == Role::hidden ? --num_visible : num_plain++;
  }
  if (weighted_.size() > most_weighted) return false;
  for (size_t index = 0; index < weighted_.size(); ++index)
    position_[weighted_[index]] = static_cast<uint8_t>(num_plain + index);

  const uint32_t num_words = num_vars > 6 ? 1u << (num_vars - 6) : 1;
  std::fill_n(table_.begin(), num_words, ~uint64_t{0});
  component.for_each_clause([&](Words codes) {
    // Positions from 6 on choose the word, so a clause touches only the words where those are
    // false.
    uint64_t satisfied = 0;
    uint32_t fixed = 0, falsifying = 0;
    for (uint32_t code : codes) {
      const uint32_t position = position_[code / 2], bit = (1u << position) >> 6;
      satisfied |= position < 6 ? truth_table_of[position] ^ (0 - uint64_t{code & 1}) : 0;
      fixed |= bit;
      falsifying |= code & 1 ? bit : 0;
    }
    const uint32_t open = (num_words - 1) & ~fixed;
    uint32_t subset = 0;
    do table_[subset | falsifying] &= satisfied;
    while ((subset = (subset - open) & open) != 0);
  });
  meter_.charge(component.num_words() / 2 + component.num_clauses * num_words / 12);

  for (uint32_t position = num_vars; position-- > num_visible;) {
    if (position < 6) table_[0] |= table_[0] >> (1u << position);
    const uint32_t half = (1u << position) >> 6;
    for (uint32_t word = 0; word < half; ++word) table_[word] |= table_[half + word];
  }
  count_blocks(table_.data(), num_plain, counts().size(), counts_.data());
  return std::ranges::any_of(counts(), [](uint32_t count) { return count != 0; });
}

}  // namespace satcount
