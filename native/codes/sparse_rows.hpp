// Short XOR rows. Each is width / 8 + 1 bytes: a bit for each variable, then a random parity.
#pragma once

#include <string>

#include "base/meter.hpp"

namespace satcount {

// Takes each variable with this chance.
std::string row_of_density(size_t width, double density, uint64_t seed);

// A bi-regular LDPC matrix: each variable has `degree` sockets, which are dealt at random to rows
// whose lengths differ by at most one. With `distinct`, sockets are then swapped until no row has a
// variable twice. Without it such pairs cancel, which is the ensemble whose weight enumerator is
// known exactly.
std::string ldpc_rows(size_t width, size_t num_rows, size_t degree, bool distinct, uint64_t seed,
                      Meter& meter);

}  // namespace satcount
