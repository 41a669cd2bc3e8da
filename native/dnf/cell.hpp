// The models of an unweighted DNF formula in a cell of a random hash (Chakraborty, Meel and Vardi
// 2016). The hash is drawn in solved form: each variable is a random affine function of the cell's
// coordinates. So the points are pairwise independent, and one seed gives nested cells.
#pragma once

#include "dnf/dnf.hpp"

namespace satcount {

// How many of the 2^dimension points satisfy a cube, or `limit` if more do.
uint64_t count_in_cell(const Dnf& dnf, size_t dimension, uint64_t limit, uint64_t seed,
                       Meter& meter);

}  // namespace satcount
