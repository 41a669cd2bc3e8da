#include "dnf/lane_trials.hpp"

#include <algorithm>
#include <array>

namespace satcount {

LaneTrials::LaneTrials(const Dnf& dnf, TrialKind kind, uint64_t seed, Meter& meter)
    : dnf_(dnf), kind_(kind), seed_(seed), meter_(meter), random_(seed) {
  grow(slots_, dnf.num_vars(), undrawn, meter);
  values_.reserve(dnf.num_vars());
  if (kind != TrialKind::first_cube_in_cell) return;
  linear_.resize(Lanes::count);
  for (size_t mask = 1; mask < Lanes::count; ++mask)
    linear_[mask] = linear_[mask & (mask - 1)] ^
                    Lanes::counter_bit(static_cast<size_t>(std::countr_zero(mask)));
}

uint64_t LaneTrials::coefficients(uint64_t first, uint64_t second) const {
  return mix64(mix64(seed_ + 0x9e3779b97f4a7c15 * (first + 1)) + 0xd1342543de82ef95 * (second + 1));
}

// In a cell, bit 63 of the trial's number is taken to be set, which gives the constant term.
Lanes LaneTrials::fair_lanes(Var var, uint32_t place) {
  meter_.charge(2);
  if (kind_ != TrialKind::first_cube_in_cell) return random_lanes(random_);
  const uint64_t mask = coefficients(var, place);
  return linear_[mask % Lanes::count] ^
         Lanes::filled(std::popcount(mask & (trials_ | bit_mask(63))) & 1);
}

uint64_t LaneTrials::picking_word(size_t lane) {
  if (kind_ != TrialKind::first_cube_in_cell) return random_.word();
  uint64_t word = 0;
  for (uint64_t rest = (trials_ + lane) | bit_mask(63); rest; rest &= rest - 1)
    word ^= coefficients(no_var, static_cast<uint64_t>(std::countr_zero(rest)));
  return word;
}

Lanes& LaneTrials::values_of(Var var) {
  if (slots_[var] == undrawn) {
    slots_[var] = static_cast<uint32_t>(drawn_.size());
    drawn_.push_back(var);
    values_.push_back(
        dnf_.chances[var].draw([&](uint32_t place) { return fair_lanes(var, place); }));
  }
  return values_[slots_[var]];
}

Lanes LaneTrials::where_true(uint32_t cube, Lanes lanes) {
  uint64_t seen = 0;
  for (Lit lit : dnf_.cubes[cube]) {
    lanes &= values_of(lit.var()) ^ Lanes::filled(lit.negative());
    ++seen;
    if (!lanes.any()) break;
  }
  meter_.charge(1 + seen);
  return lanes;
}

Lanes LaneTrials::plain_batch() {
  Lanes open = Lanes::filled(true);
  for (uint32_t cube = 0; cube < dnf_.cubes.size() && open.any(); ++cube)
    open ^= where_true(cube, open);
  return ~open;
}

Lanes LaneTrials::first_cube_batch() {
  std::array<std::pair<uint32_t, uint32_t>, Lanes::count> picks;
  for (uint32_t lane = 0; lane < Lanes::count; ++lane) {
    picks[lane] = {dnf_.pick(picking_word(lane)), lane};
    for (Lit lit : dnf_.cubes[picks[lane].first]) {
      const MutableBits values = values_of(lit.var()).words;
      (lit.negative() ? clear_bit : set_bit)(values, lane);
    }
    meter_.charge(20 + dnf_.cubes[picks[lane].first].size());
  }
  std::ranges::sort(picks);
  Lanes open = Lanes::filled(true), hits;
  uint32_t cube = 0;
  for (auto [picked, lane] : picks) {
    for (; cube < picked && test_bit(open.words, lane); ++cube) open ^= where_true(cube, open);
    if (test_bit(open.words, lane)) set_bit(hits.words, lane);
    clear_bit(open.words, lane);
  }
  return hits;
}

void LaneTrials::run(uint64_t wanted, uint64_t most_trials, uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  for (; hits_ < wanted && trials_ < most_trials; ++trials_) {
    if (trials_ % Lanes::count == 0) {
      if (meter_.reached(until)) return;
      for (Var var : std::exchange(drawn_, {})) slots_[var] = undrawn;
      values_.clear();
      batch_hits_ = kind_ == TrialKind::plain ? plain_batch() : first_cube_batch();
      meter_.charge(Lanes::count / 8);
    }
    hits_ += test_bit(batch_hits_.words, trials_ % Lanes::count);
  }
}

}  // namespace satcount
