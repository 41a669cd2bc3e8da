#include "relax/log_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/bits.hpp"

namespace satcount {

namespace {

// Calls `visit(first, size, first_in_small, offsets_in_small)` for each block of the large table.
template <class Visit>
void for_each_block(size_t size, uint32_t shared, Visit&& visit) {
  constexpr size_t largest_block = 256;
  const auto packed = [shared](size_t index) {
    uint32_t result = 0;
    for (uint32_t rest = shared, bit = 1; rest; rest &= rest - 1, bit *= 2)
      result |= index & rest & (0 - rest) ? bit : 0;
    return result;
  };
  const size_t block = std::min(size, largest_block);
  uint32_t offsets[largest_block];
  offsets[0] = 0;
  for (size_t known = 1; known < block; known *= 2) {
    const uint32_t step = packed(known);
    for (size_t index = 0; index < known; ++index) offsets[known + index] = offsets[index] + step;
  }
  for (size_t first = 0; first < size; first += block) visit(first, block, packed(first), offsets);
}

// log2(1 + 2^-x) is convex and falls, so chords and the last value lie above it.
constexpr size_t steps_a_bit = 128, last_step = 40 * steps_a_bit;
const std::array<double, last_step + 2> softplus = [] {
  std::array<double, last_step + 2> values;
  for (size_t step = 0; step < values.size(); ++step)
    values[step] = std::log2(1 + std::exp2(-static_cast<double>(step) / steps_a_bit));
  return values;
}();

}  // namespace

void add_to(std::span<double> table, std::span<const double> factor, uint32_t shared) {
  for_each_block(table.size(), shared,
                 [&](size_t first, size_t size, size_t base, const uint32_t* offsets) {
                   for (size_t index = 0; index < size; ++index)
                     table[first + index] += factor[base + offsets[index]];
                 });
}

void sum_into(std::span<double> sums, std::span<const double> table, uint32_t shared) {
  for_each_block(table.size(), shared,
                 [&](size_t first, size_t size, size_t base, const uint32_t* offsets) {
                   for (size_t index = 0; index < size; ++index)
                     sums[base + offsets[index]] += table[first + index];
                 });
}

void rule_out(std::span<double> table, uint32_t fixed, uint32_t values) {
  const uint32_t run = fixed & (0 - fixed);
  const uint32_t open = static_cast<uint32_t>(table.size() - run) & ~fixed;
  uint32_t subset = 0;
  do std::fill_n(&table[subset | values], run, log_zero);
  while ((subset = (subset - open) & open) != 0);
}

void power_sums(std::span<double> result, const double* first, const double* second,
                double weight) {
  const double scale = weight > 0 ? steps_a_bit / weight : 0;
  for (size_t index = 0; index < result.size(); ++index) {
    const double steps =
        std::min(std::abs(first[index] - second[index]) * scale, double{last_step});
    const auto step = static_cast<int>(steps);
    const double excess = softplus[step] + (steps - step) * (softplus[step + 1] - softplus[step]);
    result[index] = std::max(std::max(first[index], second[index]) + weight * excess, log_zero);
  }
}

SATCOUNT_WIDE void to_relative_numbers(std::span<double> table, double scale) {
  double largest = log_zero;
  for (double entry : table) largest = entry > largest ? entry : largest;
  for (double& entry : table) {
    // Adding this leaves the nearest whole number in the low bits.
    constexpr double shifter = 0x1.8p52;
    const double scaled = scale * (entry - largest), x = scaled > -200 ? scaled : -200;
    const double shifted = x + shifter, rest = x - (shifted - shifter);
    const auto power = std::bit_cast<double>((std::bit_cast<uint64_t>(shifted) + 1023) << 52);
    entry = power * (1 + rest * (0.69314718 + rest * (0.24221097 + rest * 0.05550411)));
  }
}

double rough_log2(double number) {
  const auto bits = std::bit_cast<uint64_t>(number);
  const double rest = std::bit_cast<double>((bits << 12 >> 12) | uint64_t{1023} << 52) - 1;
  return static_cast<int>(bits >> 52) - 1023 +
         rest * (1.4208645 + rest * (-0.5772507 + rest * 0.1563861));
}

}  // namespace satcount
