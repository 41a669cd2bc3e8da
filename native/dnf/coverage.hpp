// Estimators that look at how many cubes cover an assignment. A sample picks a cube and makes it
// true; the mean of 1 / cover is then the formula's probability over the sum of the cubes'.
#pragma once

#include "dnf/dnf.hpp"

namespace satcount {

class Coverage {
 public:
  // There must be a cube.
  Coverage(const Dnf& dnf, uint64_t seed, Meter& meter);

  // Karp, Luby and Madras (1989): tries random cubes until one covers the sample, then takes the
  // next sample. The number of samples that so many tries finish.
  uint64_t finished_in(uint64_t tries);

  // On values of 1 / cover: how many it takes to reach a sum; the sum of so many; and the sum of
  // half the squared differences within so many pairs.
  uint64_t samples_to_reach(double sum);
  double sum_of(uint64_t samples);
  double spread_of(uint64_t pairs);

 private:
  void new_sample();
  bool holds(uint32_t cube);
  double inverse_cover();

  const Dnf& dnf_;
  Meter& meter_;
  Random random_;
  // Twice the number of the sample that last drew the variable, plus its value.
  std::vector<uint64_t> drawn_;
  uint64_t sample_ = 0;
};

}  // namespace satcount
