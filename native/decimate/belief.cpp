#include "decimate/belief.hpp"

#include <algorithm>

namespace satcount {

namespace {

constexpr int64_t largest_exponent = 400;
constexpr double least_message = 1e-100;

double clamped(const WideFloat& odds) {
  const int64_t exponent = std::clamp(odds.exponent(), -largest_exponent, largest_exponent);
  return odds.mantissa() * std::bit_cast<double>(static_cast<uint64_t>(1023 + exponent) << 52);
}

// The chance of at least one of two independent events, without cancellation.
double either(double first, double second) { return first + second * (1 - first); }

}  // namespace

Beliefs::Beliefs(const ClauseList& clauses, size_t num_vars, Meter& meter)
    : clauses_(clauses), meter_(meter), messages_(clauses.num_literals(), 1), odds_(num_vars, 1) {}

void Beliefs::listen(Lits clause, const double* messages) {
  satisfying_.resize(clause.size());
  for (size_t index = 0; index < clause.size(); ++index) {
    const double odds = clamped(odds_[clause[index].var()]);
    satisfying_[index] = clause[index].negative()
                             ? messages[index] / (messages[index] + odds)
                             : odds * messages[index] / (1 + odds * messages[index]);
  }
  meter_.charge(2 + 2 * clause.size());
}

bool Beliefs::run(double damping, uint32_t most_sweeps, double tolerance) {
  for (uint32_t sweep = 0; sweep < most_sweeps; ++sweep) {
    double largest_move = 0, *messages = messages_.data();
    for (Lits clause : clauses_) {
      listen(clause, messages);
      earlier_.assign(clause.size(), 0);
      for (size_t index = 1; index < clause.size(); ++index)
        earlier_[index] = either(earlier_[index - 1], satisfying_[index - 1]);
      double later = 0;
      for (size_t index = clause.size(); index-- > 0; later = either(later, satisfying_[index])) {
        const double fresh = std::max(either(earlier_[index], later), least_message);
        const double message = damping * messages[index] + (1 - damping) * fresh;
        const double ratio = message / messages[index];
        odds_[clause[index].var()] *= clause[index].negative() ? ratio : 1 / ratio;
        largest_move = std::max(largest_move, std::abs(ratio - 1));
        messages[index] = message;
      }
      messages += clause.size();
    }
    if (largest_move <= tolerance) return true;
  }
  return false;
}

double Beliefs::marginal(Var var) const { return 1 / (1 + 1 / clamped(odds_[var])); }

// The sum over the clauses and the variables of log Z, less that over the edges.
double Beliefs::log2_count() {
  WideFloat total = 1;
  LitMap<WideFloat> if_false(odds_.size(), 1);
  const double* messages = messages_.data();
  for (Lits clause : clauses_) {
    listen(clause, messages);
    double satisfied = 0;
    for (size_t index = 0; index < clause.size(); ++index) {
      satisfied = either(satisfied, satisfying_[index]);
      total /= either(satisfying_[index], messages[index]);
      if_false[clause[index]] *= messages[index];
    }
    total *= satisfied;
    messages += clause.size();
  }
  for (Var var = 0; var < odds_.size(); ++var)
    total *= if_false[positive(var)] + if_false[negative(var)];
  return total.log2();
}

}  // namespace satcount
