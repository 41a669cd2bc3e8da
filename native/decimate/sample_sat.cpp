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
    : clauses_(clauses),
      occurs_(occurrences(clauses, num_vars, meter)),
      meter_(meter),
      random_(seed),
      values_(num_vars),
      states_(clauses.size()),
      position_(clauses.size()) {}

void SampleSat::falsify(uint32_t clause) {
  position_[clause] = static_cast<uint32_t>(falsified_.size());
  falsified_.push_back(clause);
  for (Lit lit : clauses_[clause]) ++makes_[lit.var()];
}

void SampleSat::satisfy(uint32_t clause) {
  position_[falsified_[position_[clause]] = falsified_.back()] = position_[clause];
  falsified_.pop_back();
  for (Lit lit : clauses_[clause]) --makes_[lit.var()];
}

void SampleSat::restart() {
  for (uint8_t& value : values_) value = random_.coin();
  breaks_.assign(values_.size(), 0);
  makes_.assign(values_.size(), 0);
  falsified_.clear();
  for (uint32_t clause = 0; clause < clauses_.size(); ++clause) {
    ClauseState& state = states_[clause] = {0, 0};
    for (Lit lit : clauses_[clause]) {
      const uint32_t is_true = values_[lit.var()] != lit.negative();
      state.num_true += is_true;
      state.true_vars ^= lit.var() * is_true;
    }
    if (state.num_true == 0) falsify(clause);
    if (state.num_true == 1) ++breaks_[state.true_vars];
    meter_.charge(clauses_[clause].size());
  }
}

void SampleSat::flip(Var var) {
  const Lit now_true(var, values_[var]);
  values_[var] ^= 1;
  ++flips_;
  for (uint32_t clause : occurs_[now_true]) {
    ClauseState& state = states_[clause];
    if (state.num_true == 0) {
      satisfy(clause);
      ++breaks_[var];
    } else if (state.num_true == 1) {
      --breaks_[state.true_vars];
    }
    ++state.num_true;
    state.true_vars ^= var;
  }
  for (uint32_t clause : occurs_[~now_true]) {
    ClauseState& state = states_[clause];
    state.true_vars ^= var;
    if (--state.num_true == 0) {
      falsify(clause);
      --breaks_[var];
    } else if (state.num_true == 1) {
      ++breaks_[state.true_vars];
    }
  }
  meter_.charge(4 + occurs_[now_true].size() + occurs_[~now_true].size());
}

// A flip that breaks nothing is always taken; otherwise the best, or half the time any.
void SampleSat::walk_move() {
  const uint64_t word = random_.word();
  const Lits clause = clauses_[falsified_[scaled(word, falsified_.size())]];
  const uint32_t start = scaled(word << 32, clause.size());
  Var best = clause[start].var();
  for (size_t step = 1, index = start; step < clause.size(); ++step) {
    index = index + 1 == clause.size() ? 0 : index + 1;
    if (breaks_[clause[index].var()] < breaks_[best]) best = clause[index].var();
  }
  meter_.charge(clause.size() / 4);
  flip(breaks_[best] > 0 && (word & 1) ? clause[start].var() : best);
}

void SampleSat::metropolis_move() {
  const uint64_t word = random_.word();
  const Var var = scaled(word, values_.size());
  const int32_t uphill = breaks_[var] - makes_[var];
  if (uphill <= std::countr_zero(static_cast<uint32_t>(word)) / bits_an_uphill_clause) flip(var);
}

bool SampleSat::sample(uint64_t most_moves) {
  restart();
  if (values_.empty()) return true;
  // The length is random, since a fixed one would fix the parity of a walk among free variables.
  uint64_t spreading = values_.size() + random_.below(values_.size() + 1);
  meter_.charge(spreading);
  for (uint64_t moves = 0;;) {
    if (falsified_.empty()) {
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
