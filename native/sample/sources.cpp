#include "sample/sources.hpp"

#include "simplify/passes.hpp"

namespace satcount {

Rejection::Rejection(const Problem& problem, uint64_t seed, Meter& meter)
    : RowSource(problem, meter), evaluator_(problem, meter), trials_(evaluator_, seed) {
  trials_.follow_weights(problem);
  trials_.on_hit = [this](size_t lane) {
    add([&](size_t column) { return test_bit(evaluator_.inputs()[column].words, lane); });
  };
}

bool Rejection::fill(uint64_t wanted, uint64_t budget) {
  if (size() < wanted) trials_.run(trials_.hits() + wanted - size(), unlimited, budget);
  return size() >= wanted;
}

double Rejection::used_share() const {
  return static_cast<double>(trials_.trials() + 1) / static_cast<double>(trials_.settled() + 1);
}

RelaxedRejection::RelaxedRejection(const MiniBuckets& buckets, uint64_t seed, Meter& meter)
    : RowSource(buckets.problem(), meter), random_(seed), sampler_(buckets, random_.word(), meter) {
  sampler_.on_model = [this](const Solver& solver, const WideFloat& ratio) {
    const Chance keeps(ratio, std::max(WideFloat(1) + -ratio, WideFloat(0)));
    if (keeps.draw([&](uint32_t) { return Lanes::filled(random_.coin()); }).any())
      add([&](size_t column) { return solver.is_true(positive(support_[column])); });
  };
}

bool RelaxedRejection::fill(uint64_t wanted, uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  while (size() < wanted)
    if (meter_.reached(until) || !sampler_.run(sampler_.draws() + 1, until - meter_.ticks()))
      return false;
  return true;
}

RandomModels::RandomModels(const Problem& problem, uint64_t seed, Meter& meter)
    : RowSource(problem, meter), solver_(problem.num_vars(), meter), random_(seed) {
  load_into(solver_, problem);
  for (const Variable& variable : problem.vars) chances_.push_back(chance_of(problem, variable));
}

// A fixed order of decisions would favour the same few models in every sample.
void RandomModels::start_afresh() {
  solver_.backtrack(0);
  for (Var var = 0; var < solver_.num_vars(); ++var)
    solver_.set_phase({var, !chances_[var].draw_one(random_.word())});
  for (size_t left = support_.size() / 8 + !support_.empty(); left > 0; --left)
    solver_.prefer(support_[random_.below(support_.size())], random_.unit());
  meter_.charge(2 * solver_.num_vars());
}

bool RandomModels::fill(uint64_t wanted, uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  while (size() < wanted) {
    if (meter_.reached(until) || is_refuted_) return false;
    if (!is_paused_) start_afresh();
    // A pause undoes the decisions, so it needs time for several descents at least.
    const Status status =
        solver_.solve({}, {.ticks = std::max(until, meter_.after(20 * problem_.num_literals()))});
    is_paused_ = status == Status::unknown;
    is_refuted_ = status == Status::unsatisfiable;
    if (status == Status::satisfiable)
      add([&](size_t column) { return solver_.is_true(positive(support_[column])); });
  }
  return true;
}

}  // namespace satcount
