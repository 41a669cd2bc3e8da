// A dense matrix over GF(2), and Gauss-Jordan elimination on it.
#pragma once

#include <vector>

#include "base/bits.hpp"
#include "base/meter.hpp"

namespace satcount {

class BitMatrix {
 public:
  explicit BitMatrix(size_t rows = 0, size_t columns = 0)
      : rows_(rows), words_(words_for(columns)), bits_(rows * words_) {}

  size_t num_rows() const { return rows_; }
  size_t num_words() const { return words_; }
  MutableBits operator[](size_t row) { return {bits_.data() + row * words_, words_}; }
  Bits operator[](size_t row) const { return {bits_.data() + row * words_, words_}; }
  MutableBits add_row() {
    bits_.resize(bits_.size() + words_);
    return (*this)[rows_++];
  }
  void swap_rows(size_t first, size_t second);

  // Reduced row echelon form, with pivots taken from the first `columns` columns, leftmost first.
  // Returns the pivot column of each leading row; the other rows are zero in those columns.
  std::vector<uint32_t> reduce(size_t columns, Meter& meter);

 private:
  size_t rows_, words_;
  std::vector<uint64_t> bits_;
};

}  // namespace satcount
