#include "codes/sparse_rows.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <stdexcept>

#include "base/random.hpp"

namespace satcount {

namespace {

void flip(char* row, size_t bit) { row[bit / 8] = static_cast<char>(row[bit / 8] ^ 1 << bit % 8); }

// A swap gives a variable a row that it lacks, and gives its partner a row that the partner lacks
// or at worst moves the repeat there. So the repeats never grow in number, and they wander until
// they die out.
void separate(std::vector<uint32_t>& row_of_socket, size_t degree, Random& random, Meter& meter) {
  const auto times_in = [&](size_t socket, uint32_t row) {
    return std::ranges::count(std::span(row_of_socket).subspan(socket - socket % degree, degree),
                              row);
  };
  for (size_t first = 0; first < row_of_socket.size(); ++first) {
    meter.charge(degree);
    for (size_t socket = first; times_in(socket, row_of_socket[socket]) > 1;) {
      const size_t other = random.below(row_of_socket.size());
      meter.charge(2 * degree);
      if (times_in(socket, row_of_socket[other]) > 0) continue;
      std::swap(row_of_socket[socket], row_of_socket[other]);
      socket = other;
    }
  }
}

}  // namespace

std::string row_of_density(size_t width, double density, uint64_t seed) {
  Random random(seed);
  std::string row(width / 8 + 1, 0);
  for (size_t var = 0; var < width; ++var)
    if (random.unit() < density) flip(row.data(), var);
  if (random.coin()) flip(row.data(), width);
  return row;
}

LdpcRows::LdpcRows(size_t width, size_t num_rows, size_t degree, bool distinct, uint64_t seed,
                   Meter& meter)
    : width_(width) {
  if (degree == 0 || degree > num_rows)
    throw std::invalid_argument("the degree must be from 1 to the number of rows");
  Random random(seed);
  std::vector<uint32_t> row_of_socket(width * degree);
  for (size_t socket = 0; socket < row_of_socket.size(); ++socket) {
    row_of_socket[socket] = static_cast<uint32_t>(socket % num_rows);
    std::swap(row_of_socket[socket], row_of_socket[random.below(socket + 1)]);
    meter.charge(2);
  }
  if (distinct) separate(row_of_socket, degree, random, meter);

  std::vector<bool> parities(num_rows);
  for (size_t row = 0; row < num_rows; ++row) parities[row] = random.coin();
  bits_ = Groups<uint32_t>(num_rows, [&](auto&& emit) {
    for (size_t socket = 0; socket < row_of_socket.size(); ++socket) {
      emit(row_of_socket[socket], static_cast<uint32_t>(socket / degree));
      meter.charge(1);
    }
    for (size_t row = 0; row < num_rows; ++row)
      if (parities[row]) emit(row, static_cast<uint32_t>(width));
  });
}

std::string LdpcRows::operator[](size_t row) const {
  std::string bytes(width_ / 8 + 1, 0);
  if (row < bits_.size())
    for (uint32_t bit : bits_[row]) flip(bytes.data(), bit);
  return bytes;
}

}  // namespace satcount
