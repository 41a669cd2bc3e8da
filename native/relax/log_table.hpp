// Dense tables of logarithms to base 2, indexed by the bits of an assignment. A smaller table is
// over those bits of a larger one's index that the mask `shared` has.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace satcount {

using LogTable = std::vector<double>;

// Stands for the logarithm of zero. Unlike infinity it can be subtracted from itself, and sums of
// it stay far below any real entry.
inline constexpr double log_zero = -1e200;
inline bool is_log_zero(double entry) { return entry < -1e150; }

void add_to(std::span<double> table, std::span<const double> factor, uint32_t shared);
// Adds each entry to that of `sums` which agrees with it. These are plain numbers.
void sum_into(std::span<double> sums, std::span<const double> table, uint32_t shared);
// The entries whose index has `values` at the `fixed` bits become zero.
void rule_out(std::span<double> table, uint32_t fixed, uint32_t values);

// At least weight * log2(2^(first / weight) + 2^(second / weight)), and within 1e-5 of it. A weight
// of 0 gives the maximum.
void power_sums(std::span<double> result, const double* first, const double* second, double weight);

// These two are rough, so they may only steer a choice.
// Replaces each entry by 2^(scale * (entry - the largest)).
void to_relative_numbers(std::span<double> table, double scale);
double rough_log2(double number);

}  // namespace satcount
