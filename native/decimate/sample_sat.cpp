#include "decimate/sample_sat.hpp"

namespace satcount {

namespace {

// A Metropolis move that falsifies d more clauses is taken with chance 2^-(this * d), which is a
// temperature of 0.18.
constexpr int32_t bits_an_uphill_clause = 8;

// In [0, bound), from the top half of a random word.
uint32_t scaled(uint64_t word, size_t bound) {
  return static_cast<uint32_t>((word >> 32) * bound >> 32);
}

}  // namespace

SampleSat::SampleSat(const ClauseList& clauses, size_t num_vars, uint64_t seed, Meter& meter)
    : state_(clauses, num_vars, meter), meter_(meter), random_(seed) {}

// A flip that breaks nothing is always taken; otherwise the best, or half the time any.
void SampleSat::walk_move() {
  const uint64_t word = random_.word();
  const Lits clause = state_.false_clause(word);
  const uint32_t start = scaled(word << 32, clause.size());
  Var best = clause[start].var();
  for (size_t step = 1, index = start; step < clause.size(); ++step) {
    index = index + 1 == clause.size() ? 0 : index + 1;
    if (state_.breaks(clause[index].var()) < state_.breaks(best)) best = clause[index].var();
  }
  meter_.charge(clause.size() / 4);
  flip(state_.breaks(best) > 0 && (word & 1) ? clause[start].var() : best);
}

void SampleSat::metropolis_move() {
  const uint64_t word = random_.word();
  const Var var = scaled(word, state_.num_vars());
  const int32_t uphill = state_.breaks(var) - state_.makes(var);
  if (uphill <= std::countr_zero(static_cast<uint32_t>(word)) / bits_an_uphill_clause) flip(var);
}

bool SampleSat::sample(uint64_t most_moves) {
  state_.start([&](Var) { return random_.coin(); });
  if (state_.num_vars() == 0) return true;
  // The length is random, since a fixed one would fix the parity of a walk among free variables.
  uint64_t spreading = state_.num_vars() + random_.below(state_.num_vars() + 1);
  meter_.charge(spreading);
  for (uint64_t moves = 0;;) {
    if (state_.num_false() == 0) {
      if (spreading-- == 0) return true;
      metropolis_move();
    } else if (++moves > most_moves) {
      return false;
    } else if (random_.coin()) {
      walk_move();
    } else {
      metropolis_move();
    }
  }
}

}  // namespace satcount
