#include "codes/densities.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace satcount {

namespace {

// Powers below this are dropped, which the margin for rounding covers many times over.
constexpr double negligible = 1e-100;
constexpr double margin = 0.999;

}  // namespace

Densities::Densities(size_t width, double largest_mean, double largest_excess)
    : width_(width),
      log_mean_(std::log(largest_mean)),
      largest_excess_(margin * largest_excess),
      log_shell_(width + 1),
      log_product_(width + 1) {
  for (size_t distance = 1; distance <= width; ++distance)
    log_shell_[distance] =
        log_shell_[distance - 1] +
        std::log(static_cast<double>(width - distance + 1) / static_cast<double>(distance));
}

double Densities::operator[](size_t row) {
  while (steps_.size() <= row) add_row();
  return 0.5 * steps_[row] / steps_to_half;
}

bool Densities::is_enough(int steps) const {
  const double bias = 1 - static_cast<double>(steps) / steps_to_half;
  const double log_cells = static_cast<double>(steps_.size() + 1) * std::numbers::ln2;
  double power = 1, excess = 0, room = std::exp(log_mean_);  // in points for each cell
  for (size_t distance = 1; distance <= width_ && room > 0; ++distance) {
    power = power * bias < negligible ? 0 : power * bias;
    const double log_points = std::min(log_shell_[distance] - log_cells, std::log(room) + 1e-9);
    const double log_product = log_product_[distance] + std::log1p(power);
    if (log_product == 0) break;
    excess -= std::exp(log_points + log_product) * std::expm1(-log_product);
    room -= std::exp(log_points);
  }
  return excess <= largest_excess_;
}

void Densities::add_row() {
  // A row that took all the slack would force dense ones after it, so the density falls by steps.
  int steps = steps_.empty() ? steps_to_half : std::max(1, steps_.back() - 1);
  while (steps < steps_to_half && !is_enough(steps)) ++steps;
  steps_.push_back(steps);
  const double bias = 1 - static_cast<double>(steps) / steps_to_half;
  double power = bias;
  for (size_t distance = 1; distance <= width_ && power >= negligible; ++distance, power *= bias)
    log_product_[distance] += std::log1p(power);
}

}  // namespace satcount
