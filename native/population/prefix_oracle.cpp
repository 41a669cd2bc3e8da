#include "population/prefix_oracle.hpp"

#include <stdexcept>

#include "base/bits.hpp"
#include "simplify/passes.hpp"

namespace satcount {

PrefixOracle::PrefixOracle(const Problem& problem, Meter& meter)
    : meter_(meter), solver_(problem.num_vars(), meter) {
  load_into(solver_, problem);
  weights_.grow(problem.num_vars(), 1, meter);
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (problem.vars[var].is_eliminable()) continue;
    order_.push_back(var);
    for (Lit lit : {positive(var), negative(var)}) weights_[lit] = problem.weight_of(lit);
    if (weights_[negative(var)] < weights_[positive(var)]) solver_.set_phase(positive(var));
  }
}

Status PrefixOracle::find_model(uint64_t budget) {
  const Status status = solver_.solve({}, {.ticks = meter_.after(budget)});
  if (status == Status::satisfiable) start_ = read_model();
  return status;
}

Prefix PrefixOracle::root() {
  if (start_.size() != words_for(solver_.num_vars())) throw std::logic_error("no model is known");
  solver_.backtrack(0);
  decided_.clear();
  return {start_};
}

Lit PrefixOracle::literal_of(const Prefix& prefix, size_t position) const {
  return {order_[position], !test_bit(prefix.values, order_[position])};
}

WideFloat PrefixOracle::weight_of_model(const Prefix& model) const {
  WideFloat weight = 1;
  for (size_t position = 0; position < size(); ++position)
    weight *= weights_[literal_of(model, position)];
  meter_.charge(size());
  return weight;
}

std::vector<uint64_t> PrefixOracle::read_model() {
  std::vector<uint64_t> values(words_for(solver_.num_vars()));
  for (Var var = 0; var < solver_.num_vars(); ++var)
    values[var / 64] |= uint64_t{solver_.is_true(positive(var))} << (var % 64);
  meter_.charge(10 + solver_.num_vars() / 4);
  return values;
}

// Puts the prefix on the trail, and keeps the decisions that it shares with the one before. It has
// a model, so nothing conflicts.
void PrefixOracle::follow(const Prefix& prefix, size_t end) {
  if (solver_.inprocessing_due()) solver_.inprocess();
  uint32_t kept = 0;
  const auto most = static_cast<uint32_t>(std::min<size_t>(solver_.level(), decided_.size()));
  while (kept < most && solver_.is_true(literal_of(prefix, decided_[kept]))) ++kept;
  solver_.backtrack(kept);
  decided_.resize(kept);
  solver_.propagate();
  size_t position = kept ? decided_.back() + 1 : 0;
  meter_.charge(4 + (kept + end - position) / 2);
  for (; position < end; ++position) {
    if (solver_.is_assigned(order_[position])) continue;
    decided_.push_back(position);
    solver_.decide(literal_of(prefix, position));
    solver_.propagate();
  }
}

// The search starts from the prefix's own values, since a model is likeliest near another.
Status PrefixOracle::try_literal(const Prefix& prefix, Lit lit, uint64_t conflicts) {
  solver_.reduce_if_due();
  solver_.decide(lit);
  Status status = Status::unsatisfiable;
  if (solver_.propagate()) {
    for (Var var = 0; var < solver_.num_vars(); ++var)
      solver_.set_phase({var, !test_bit(prefix.values, var)});
    meter_.charge(solver_.num_vars() / 4);
    status = solver_.search(solver_.level(), {.conflicts = solver_.conflicts() + conflicts});
  }
  if (status == Status::unsatisfiable) solver_.learn();
  return status;
}

WideFloat PrefixOracle::extend(Prefix prefix, size_t position, uint64_t conflicts,
                               std::vector<Prefix>& children) {
  const Lit own = literal_of(prefix, position);
  WideFloat undecided;
  if (prefix.next == position) {
    follow(prefix, position);
    while (prefix.next < size() && solver_.is_assigned(order_[prefix.next])) ++prefix.next;
  }
  if (prefix.next == position) {
    const Status status = try_literal(prefix, ~own, conflicts);
    const WideFloat weight = prefix.weight * weights_[~own];
    ++prefix.next;
    if (status == Status::satisfiable) children.push_back({read_model(), weight, prefix.next});
    if (status == Status::unknown) undecided = weight;
    solver_.backtrack(static_cast<uint32_t>(decided_.size()));
  }
  prefix.weight *= weights_[own];
  children.push_back(std::move(prefix));
  meter_.charge(4);
  return undecided;
}

}  // namespace satcount
