// Row densities that fall with the row's number and still bound a cell's variance (after Meel and
// Akshay 2020, with the packing argument of Ermon, Gomes, Sabharwal and Selman 2014).
//
// Let row i have density p_i, and r_i = 1 - 2 p_i. Two points at distance w share a cell of level m
// with chance 2^-m prod_i (1 + r_i^w). So variance / mean is at most 1 plus the largest, over the
// models x, of the sum over the other models y of 2^-m (prod_i (1 + r_i^w(x, y)) - 1). Each term
// falls with w, so the sum is largest if the models fill a ball around x.
//
// Each row gets about the least density that keeps this excess within its limit for every set of at
// most mean * 2^m models. Density 1/2 always does: it halves each term, and doubling the ball at
// most doubles the sum.
#pragma once

#include <cstddef>
#include <vector>

namespace satcount {

class Densities {
 public:
  Densities(size_t width, double largest_mean, double largest_excess);
  double operator[](size_t row);

 private:
  static constexpr int steps_to_half = 128;

  void add_row();
  bool is_enough(int steps) const;

  const size_t width_;
  const double log_mean_, largest_excess_;
  std::vector<double> log_shell_;    // by distance: how many points are so far away
  std::vector<double> log_product_;  // by distance: over the rows so far
  std::vector<int> steps_;           // of each row's density
};

}  // namespace satcount
