// Short XOR rows. Each is width / 8 + 1 bytes: a bit for each variable, then a random parity.
#pragma once

#include <string>

#include "base/groups.hpp"

namespace satcount {

// Takes each variable with this chance.
std::string row_of_density(size_t width, double density, uint64_t seed);

// A bi-regular LDPC matrix: each variable has `degree` sockets, which are dealt at random to rows
// whose lengths differ by at most one. With `distinct`, sockets are then swapped until no row has a
// variable twice. Without it such pairs cancel, which is the ensemble whose weight enumerator is
// known exactly.
class LdpcRows {
 public:
  LdpcRows(size_t width, size_t num_rows, size_t degree, bool distinct, uint64_t seed,
           Meter& meter);

  // Made as it is asked for, since all the rows together are quadratic in the width. A row past the
  // last is empty.
  std::string operator[](size_t row) const;

 private:
  size_t width_;
  Groups<uint32_t> bits_;  // by row; the parity is bit `width_`
};

}  // namespace satcount
