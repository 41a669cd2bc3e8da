// The rows of one hash function over the support. The cell of level m is where the first m hold.
#pragma once

#include <stdexcept>
#include <string_view>

#include "base/literal.hpp"
#include "xor/bit_matrix.hpp"

namespace satcount {

// Bit i of a row selects variable i of the support, and the bit after those is the parity.
class HashRows {
 public:
  explicit HashRows(size_t support_size) : width_(support_size), matrix_(0, support_size + 1) {}

  size_t width() const { return width_; }
  size_t size() const { return matrix_.num_rows(); }
  Bits operator[](size_t row) const { return matrix_[row]; }
  bool parity(size_t row) const { return test_bit(matrix_[row], width_); }

  Xor over(std::span<const Var> support, size_t index) const {
    Xor row{{}, parity(index)};
    for_each_bit(matrix_[index], [&](uint32_t column) {
      if (column < width_) row.vars.push_back(support[column]);
    });
    return row;
  }

  // Each row is width / 8 + 1 bytes, least significant bit first. Bits past the parity are ignored.
  void append(std::string_view bytes) {
    const size_t row_bytes = width_ / 8 + 1;
    if (bytes.size() % row_bytes) throw std::invalid_argument("hash rows have the wrong length");
    for (; !bytes.empty(); bytes.remove_prefix(row_bytes)) {
      const MutableBits row = matrix_.add_row();
      for (size_t index = 0; index < row_bytes; ++index)
        row[index / 8] |= uint64_t{static_cast<uint8_t>(bytes[index])} << 8 * (index % 8);
      row.back() &= 2 * bit_mask(width_) - 1;
    }
  }

  void require(size_t level, size_t width) const {
    if (level > size() || width != width_) throw std::invalid_argument("the hash does not fit");
  }

 private:
  size_t width_;
  BitMatrix matrix_;
};

}  // namespace satcount
