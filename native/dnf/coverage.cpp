#include "dnf/coverage.hpp"

namespace satcount {

Coverage::Coverage(const Dnf& dnf, uint64_t seed, Meter& meter)
    : dnf_(dnf), meter_(meter), random_(seed) {
  grow(drawn_, dnf.num_vars(), 0, meter);
}

void Coverage::new_sample() {
  ++sample_;
  const Lits cube = dnf_.cubes[dnf_.pick(random_.word())];
  for (Lit lit : cube) drawn_[lit.var()] = 2 * sample_ + !lit.negative();
  meter_.charge(10 + cube.size());
}

bool Coverage::holds(uint32_t cube) {
  meter_.charge(3);
  for (Lit lit : dnf_.cubes[cube]) {
    uint64_t& drawn = drawn_[lit.var()];
    if (drawn / 2 != sample_)
      drawn = 2 * sample_ + dnf_.chances[lit.var()].draw_one(random_.word());
    if (drawn % 2 == lit.negative()) return false;
  }
  return true;
}

uint64_t Coverage::finished_in(uint64_t tries) {
  uint64_t finished = 0;
  for (new_sample(); tries > 0; --tries) {
    if (!holds(static_cast<uint32_t>(random_.below(dnf_.cubes.size())))) continue;
    ++finished;
    new_sample();
  }
  return finished;
}

double Coverage::inverse_cover() {
  new_sample();
  uint32_t cover = 0;
  for (uint32_t cube = 0; cube < dnf_.cubes.size(); ++cube) cover += holds(cube);
  return 1.0 / cover;
}

uint64_t Coverage::samples_to_reach(double sum) {
  uint64_t samples = 0;
  for (double total = 0; total < sum; ++samples) total += inverse_cover();
  return samples;
}

double Coverage::sum_of(uint64_t samples) {
  double total = 0;
  for (; samples > 0; --samples) total += inverse_cover();
  return total;
}

double Coverage::spread_of(uint64_t pairs) {
  double total = 0;
  for (; pairs > 0; --pairs) {
    const double first = inverse_cover(), difference = first - inverse_cover();
    total += difference * difference / 2;
  }
  return total;
}

}  // namespace satcount
