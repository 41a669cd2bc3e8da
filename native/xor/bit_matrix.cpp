#include "xor/bit_matrix.hpp"

#include <algorithm>

namespace satcount {

namespace {

// Adds the pivot row to every other row that has the column. Returns how many did.
SATCOUNT_WIDE size_t clear_column(uint64_t* bits, size_t rows, size_t words, size_t pivot_row,
                                  size_t column) {
  const uint64_t* pivot = bits + pivot_row * words;
  const size_t first_word = column / 64;  // the pivot row is zero before it
  size_t changed = 0;
  for (uint64_t* row = bits; row != bits + rows * words; row += words) {
    if (row == pivot || !(row[first_word] & bit_mask(column))) continue;
    for (size_t word = first_word; word < words; ++word) row[word] ^= pivot[word];
    ++changed;
  }
  return changed;
}

}  // namespace

void BitMatrix::swap_rows(size_t first, size_t second) {
  if (first != second) std::ranges::swap_ranges((*this)[first], (*this)[second]);
}

std::vector<uint32_t> BitMatrix::reduce(size_t columns, Meter& meter) {
  std::vector<uint32_t> pivots;
  for (uint32_t column = 0; column < columns && pivots.size() < rows_; ++column) {
    size_t row = pivots.size();
    while (row < rows_ && !test_bit((*this)[row], column)) ++row;
    meter.charge(1 + (row - pivots.size()) / 2);
    if (row == rows_) continue;
    swap_rows(row, pivots.size());
    const size_t changed = clear_column(bits_.data(), rows_, words_, pivots.size(), column);
    meter.charge(rows_ + changed * words_ / 8);
    pivots.push_back(column);
  }
  return pivots;
}

}  // namespace satcount
