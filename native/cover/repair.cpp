#include "cover/repair.hpp"

namespace satcount {

Repair::Repair(const ClauseList& clauses, size_t num_vars, Random& random, Meter& meter)
    : clauses_(clauses),
      occurs_(occurrences(clauses, num_vars, meter)),
      random_(random),
      meter_(meter),
      states_(num_vars, open) {}

void Repair::flip(Lit lit) {
  states_[lit.var()] = flipped;
  changes_.push_back(lit);
  cost_ += cost_of(lit);
}

// If so, `choices_` has its literals that may still be flipped.
bool Repair::is_false(uint32_t clause) {
  choices_.clear();
  for (Lit lit : clauses_[clause]) {
    if (is_true(lit)) return false;
    if (states_[lit.var()] == open && !(terms_.locks && terms_.locks->has(row_, ~lit)))
      choices_.push_back(lit);
  }
  return true;
}

bool Repair::propagate() {
  for (; propagated_ < changes_.size() && cost_ <= terms_.most_cost; ++propagated_) {
    const std::span<const uint32_t> touched = occurs_[~changes_[propagated_]];
    meter_.charge(2 + touched.size());
    for (uint32_t clause : touched) {
      if (!is_false(clause)) continue;
      if (choices_.empty()) return false;
      choices_.size() == 1 ? flip(choices_[0]) : waiting_.push_back(clause);
    }
  }
  return cost_ <= terms_.most_cost;
}

// Tries the cheapest few of `choices_`, and keeps the first whose consequences fit.
bool Repair::choose() {
  constexpr size_t most_tries = 3;
  std::array<Lit, most_tries> best;
  const size_t tries = std::min(choices_.size(), most_tries);
  if (tries)
    std::rotate(choices_.begin(), choices_.begin() + random_.below(choices_.size()),
                choices_.end());
  for (size_t index = 0; index < tries; ++index) {
    const auto cheapest =
        std::ranges::min_element(choices_, {}, [&](Lit lit) { return cost_of(lit); });
    best[index] = *cheapest;
    choices_.erase(cheapest);
  }
  meter_.charge(4 + choices_.size());
  const size_t num_changes = changes_.size(), num_waiting = waiting_.size();
  const int64_t cost = cost_;
  for (Lit lit : std::span(best).first(tries)) {
    flip(lit);
    if (propagate()) return true;
    for (; changes_.size() > num_changes; changes_.pop_back())
      states_[changes_.back().var()] = open;
    propagated_ = num_changes, cost_ = cost;
    waiting_.resize(num_waiting);
  }
  return false;
}

bool Repair::plan(const SampleRows& rows, size_t row, Lits wanted, const Terms& terms) {
  for (const std::vector<Lit>* touched : {&wanted_, &changes_})
    for (Lit lit : *touched) states_[lit.var()] = open;
  wanted_.assign(wanted.begin(), wanted.end());
  changes_.clear();
  waiting_.clear();
  rows_ = &rows, row_ = row, terms_ = terms, propagated_ = 0, cost_ = 0;
  for (Lit lit : wanted) rows.has(row, lit) ? void(states_[lit.var()] = kept) : flip(lit);
  meter_.charge(4 + wanted.size() / 2);
  if (!propagate()) return false;
  for (size_t next = 0; next < waiting_.size(); ++next)
    if (is_false(waiting_[next]) && !choose()) return false;
  return true;
}

}  // namespace satcount
