#include "bit_parallel/evaluator.hpp"

#include <algorithm>

namespace satcount {

namespace {

Problem blasted(Problem problem, Meter& meter) {
  blast_rows(problem, meter);
  return problem;
}

// Below this many lanes, propagating all 512 costs more than a solver call for each.
constexpr size_t fewest_lanes_propagated = 8;
constexpr size_t most_refutations = 2000;

}  // namespace

BitEvaluator::BitEvaluator(const Problem& problem, Meter& meter)
    : BitEvaluator(blasted(problem, meter), problem.with_role(Role::support), meter) {}

BitEvaluator::BitEvaluator(const Problem& blasted, std::span<const Var> support, Meter& meter)
    : meter_(meter),
      unsatisfiable_(blasted.unsatisfiable),
      program_(blasted.clauses, blasted.num_vars(), support, meter) {
  if (program_.residue().empty()) return;
  std::vector<Var> renamed(blasted.num_vars(), no_var);
  Var num_vars = 0;
  for (Var var : program_.frontier()) renamed[var] = num_vars++;
  std::vector<uint8_t> occurs(blasted.num_vars());
  for (Lit lit : program_.residue().literals()) occurs[lit.var()] = 1;
  for (Var var = 0; var < blasted.num_vars(); ++var)
    if (occurs[var] && renamed[var] == no_var)
      phases_.push_back(negative(renamed[var] = num_vars++));

  ClauseList residue = program_.residue();
  residue.rename([&](Lit lit) { return Lit(renamed[lit.var()], lit.negative()); });
  solver_.emplace(num_vars, meter).add_clauses(residue);
  propagator_.emplace(std::move(residue), num_vars, meter);
}

void BitEvaluator::apply_refutation(Lits refutation, Batch& batch) {
  Lanes satisfied;
  for (Lit lit : refutation) satisfied |= batch.frontier[lit.var()] ^ Lanes::filled(lit.negative());
  batch.open &= satisfied;
  meter_.charge(2 + 2 * refutation.size());
}

void BitEvaluator::propagate_lanes(Batch& batch) {
  propagator_->reset(batch.open);
  for (Var var = 0; var < batch.frontier.size(); ++var) {
    propagator_->assign(positive(var), batch.frontier[var]);
    propagator_->assign(negative(var), ~batch.frontier[var]);
  }
  propagator_->propagate();
  batch.open = propagator_->alive();
  propagator_->guess(phases_);
  batch.models |= propagator_->alive();
  batch.open &= ~batch.models;
}

// The solver's model often suits other open lanes too. Where it does not, the credit runs out, and
// the guesses then take about a tenth of the solver's time.
void BitEvaluator::guess_again(Batch& batch, uint64_t ticks_a_call) {
  const auto call = static_cast<int64_t>(ticks_a_call);
  const size_t open = batch.open.popcount();
  guess_credit_ += call / 10;
  if (guess_credit_ < 0 || open < fewest_lanes_propagated) return;
  const uint64_t started = meter_.ticks();
  propagate_lanes(batch);
  const auto saved = call * static_cast<int64_t>(open - batch.open.popcount());
  guess_credit_ =
      std::min(guess_credit_ + saved, 1000 * call) - static_cast<int64_t>(meter_.ticks() - started);
}

void BitEvaluator::start(Batch& batch, const Lanes& lanes) {
  batch.models = batch.open = Lanes();
  if (unsatisfiable_) return meter_.charge(4);
  (is_complete() ? batch.models : batch.open) = program_.run(lanes, meter_);
  if (!batch.open.any()) return;

  batch.frontier.resize(program_.frontier().size());
  for (size_t index = 0; index < batch.frontier.size(); ++index)
    batch.frontier[index] = program_.frontier_value(index);
  meter_.charge(2 * batch.frontier.size());
  for (Lits refutation : refutations_) apply_refutation(refutation, batch);
  if (batch.open.popcount() >= fewest_lanes_propagated) propagate_lanes(batch);
}

bool BitEvaluator::settle_next(Batch& batch, uint64_t until) {
  const size_t lane = batch.open.first();
  std::vector<Lit> assumptions;
  for (Var var = 0; var < batch.frontier.size(); ++var)
    assumptions.emplace_back(var, !test_bit(batch.frontier[var].words, lane));
  const uint64_t started = meter_.ticks();
  const Status status = solver_->solve(assumptions, {.ticks = until});
  if (status == Status::unknown) return false;

  clear_bit(batch.open.words, lane);
  if (status == Status::satisfiable) {
    set_bit(batch.models.words, lane);
    for (Lit& phase : phases_) phase = solver_->true_literal(phase.var());
    guess_again(batch, meter_.ticks() - started);
    return true;
  }
  const Lits refutation = solver_->failed_assumptions();
  apply_refutation(refutation, batch);
  // A clause of k literals refutes about one lane in 2^k, so long ones do not repay their checking.
  constexpr size_t longest_kept = 16;
  if (refutation.size() <= longest_kept && refutations_.size() < most_refutations)
    refutations_.add(refutation);
  return true;
}

}  // namespace satcount
