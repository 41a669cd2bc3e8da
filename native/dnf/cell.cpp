#include "dnf/cell.hpp"

#include <algorithm>
#include <set>

#include "xor/bit_matrix.hpp"

namespace satcount {

namespace {

// A row for each literal, with the right-hand side in the column after the coordinates.
BitMatrix equations(Lits cube, size_t dimension, uint64_t seed) {
  BitMatrix matrix(cube.size(), dimension + 1);
  for (size_t row = 0; row < cube.size(); ++row) {
    Random random(mix64(seed + cube[row].var()));
    const bool constant = random.coin();
    for (uint64_t& word : matrix[row]) word = random.word();
    matrix[row].back() &= bit_mask(dimension) - 1;
    if (constant == cube[row].negative()) set_bit(matrix[row], dimension);
  }
  return matrix;
}

}  // namespace

uint64_t count_in_cell(const Dnf& dnf, size_t dimension, uint64_t limit, uint64_t seed,
                       Meter& meter) {
  std::set<std::vector<uint64_t>> points;
  for (Lits cube : dnf.cubes) {
    BitMatrix matrix = equations(cube, dimension, seed);
    const std::vector<uint32_t> pivots = matrix.reduce(dimension, meter);
    meter.charge(10 + 10 * cube.size());
    bool is_solvable = true;
    for (size_t row = pivots.size(); row < cube.size(); ++row)
      is_solvable &= !test_bit(matrix[row], dimension);
    if (!is_solvable) continue;
    const size_t num_free = dimension - pivots.size();
    if (num_free >= static_cast<size_t>(std::bit_width(limit))) return limit;

    std::vector<uint64_t> point(matrix.num_words());
    const auto flip_with = [&](size_t column) {
      flip_bit(point, column);
      for (size_t row = 0; row < pivots.size(); ++row)
        if (test_bit(matrix[row], column)) flip_bit(point, pivots[row]);
      meter.charge(20 + pivots.size());
    };
    std::vector<size_t> free;
    for (uint32_t column = 0; column < dimension; ++column)
      if (!std::ranges::binary_search(pivots, column)) free.push_back(column);
    flip_with(dimension);
    for (uint64_t step = 1;; ++step) {
      points.insert(point);
      if (points.size() == limit) return limit;
      if (step >> num_free) break;
      flip_with(free[static_cast<size_t>(std::countr_zero(step))]);
    }
  }
  return points.size();
}

}  // namespace satcount
