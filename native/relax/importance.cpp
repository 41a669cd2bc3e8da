#include "relax/importance.hpp"

#include "simplify/passes.hpp"

namespace satcount {

ImportanceSampler::ImportanceSampler(const MiniBuckets& buckets, uint64_t seed, Meter& meter)
    : buckets_(buckets),
      meter_(meter),
      solver_(buckets.problem().num_vars(), meter),
      random_(seed),
      hidden_(buckets.problem().with_role(Role::hidden)) {
  solver_.branch_only_on(hidden_);
  load_into(solver_, buckets.problem());
  for (Var var = 0; var < solver_.num_vars(); ++var)
    if (buckets.problem().vars[var].is_weighted()) weighted_.push_back(var);
}

void ImportanceSampler::start_afresh() {
  solver_.backtrack(0);
  solver_.reduce_if_due();
  chance_ = 1;
  meter_.charge(10 + solver_.num_vars());
}

bool ImportanceSampler::descend(uint32_t most_open) {
  start_afresh();
  if (solver_.inconsistent() || !solver_.propagate()) return false;
  for (auto var = static_cast<Var>(solver_.num_vars()); var-- > hidden_.size();) {
    if (solver_.num_vars() - solver_.trail().size() <= most_open) break;
    if (solver_.is_assigned(var)) continue;
    double chances[2] = {0, 0};
    for (const MiniBuckets::Node& node : buckets_.bucket(var)) {
      size_t index = 0;
      for (size_t bit = 0; bit + 1 < node.scope.size(); ++bit)
        index |= size_t{solver_.is_true(positive(node.scope[bit]))} << bit;
      const double odds = node.odds[index], rarer = std::exp2(-std::min(std::abs(odds), 100.0));
      chances[odds > 0] += node.weight / (1 + rarer);
      chances[odds <= 0] += node.weight * rarer / (1 + rarer);
      meter_.charge(6 + node.scope.size() / 4);
    }
    // A multiple of the coin's step, so that the chance is exactly what it is taken to be.
    const bool rare_value = chances[1] < chances[0];
    const double rare_chance = (std::floor(chances[rare_value] * 0x1p53) + 1) * 0x1p-53;
    const bool is_rare = random_.unit() < rare_chance;
    chance_ *= is_rare ? rare_chance : 1 - rare_chance;
    solver_.decide({var, is_rare != rare_value});
    if (!solver_.propagate()) {
      solver_.learn();
      return false;
    }
  }
  return true;
}

void ImportanceSampler::count_model() {
  if (is_log_zero(buckets_.log_bound())) return;
  // A sum of logarithms would lose too many digits over thousands of weights.
  const double whole = std::floor(buckets_.log_bound());
  const WideFloat bound(std::exp2(buckets_.log_bound() - whole), static_cast<int64_t>(whole));
  WideFloat ratio = WideFloat(1) / (chance_ * bound);
  for (Var var : weighted_) ratio *= buckets_.weight(solver_.true_literal(var));
  if (ratio.is_zero()) return;
  sum_ += ratio;
  sum_of_squares_ += ratio * ratio;
  if (on_model) on_model(solver_, ratio);
}

bool ImportanceSampler::run(uint64_t draws, uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  for (; draws_ < draws; ++draws_) {
    if (!paused_above_ && meter_.reached(until)) return false;
    if (!paused_above_ && !descend(0)) continue;
    if (!hidden_.empty()) {
      const uint32_t floor = paused_above_.value_or(solver_.level());
      const Status status = solver_.search(floor, {.ticks = until});
      paused_above_ = status == Status::unknown ? std::optional(floor) : std::nullopt;
      if (paused_above_) return false;
      if (status == Status::unsatisfiable) {
        if (floor > 0 && !solver_.inconsistent()) solver_.learn();
        continue;
      }
    }
    count_model();
  }
  return true;
}

std::optional<std::pair<std::vector<Lit>, double>> ImportanceSampler::draw_cube(
    uint32_t most_open) {
  if (!descend(most_open)) return std::nullopt;
  std::vector<Lit> cube;
  for (uint32_t level = 1; level <= solver_.level(); ++level)
    cube.push_back(solver_.decision(level));
  return std::pair(std::move(cube), chance_.log2());
}

}  // namespace satcount
