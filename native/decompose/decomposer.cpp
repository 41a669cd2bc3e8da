#include "decompose/decomposer.hpp"

#include <algorithm>
#include <cmath>

#include "decompose/depths.hpp"
#include "decompose/dtree.hpp"
#include "simplify/derive.hpp"

namespace satcount {

namespace {

Bonuses falling_with(std::span<const uint32_t> depths, double weight) {
  const double deepest = depths.empty() ? 1 : std::max(1u, std::ranges::max(depths));
  Bonuses bonuses;
  for (uint32_t depth : depths) bonuses.by_variable.push_back(weight * (1 - depth / deepest));
  return bonuses;
}

}  // namespace

Decomposer::Decomposer(const Problem& problem, uint64_t seed, Meter& meter)
    : meter_(meter),
      num_vars_(problem.num_vars()),
      graph_(primal_graph(problem.clauses, num_vars_, meter)),
      random_(seed) {}

Decomposition Decomposer::attempt(uint64_t until) {
  meter_.charge(100);
  EliminationRule rule;
  if (attempts_ > 0) {
    rule.degree_weight = random_.coin() ? random_.unit() * 4 : 0;
    rule.noise = random_.unit() / 4;
    rule.widest = std::min(rule.widest, best_.width + 2);
  }
  return eliminate_greedily(graph_, rule, random_, until, meter_);
}

void Decomposer::improve(uint64_t budget) {
  const uint64_t start = meter_.ticks(), until = meter_.after(budget);
  // However small the budget, a sparse graph gets one whole attempt.
  const uint64_t least = meter_.after(200 * graph_.size() + 20 * graph_.num_items());
  do {
    Decomposition found = attempt(attempts_ == 0 ? std::max(until, least) : until);
    if (attempts_++ == 0 || found.log_cost < best_.log_cost) best_ = std::move(found);
  } while (!meter_.reached(until) &&
           std::log2(static_cast<double>(meter_.ticks() - start + 1)) < best_.log_cost + 1);
}

std::vector<Vertex> Decomposer::order() const {
  std::vector<Vertex> order;
  for (size_t index = 0; index + 1 < best_.size(); ++index) order.push_back(best_.bag(index)[0]);
  if (best_.size() > 0)
    for (Vertex vertex : best_.bag(best_.size() - 1)) order.push_back(vertex);
  return order;
}

Bonuses Decomposer::bonuses(double weight) const {
  const std::vector<uint32_t> depths = vertex_depths(best_, graph_.size(), meter_);
  return falling_with(std::span(depths).first(num_vars_), weight);
}

Bonuses Decomposer::dtree_bonuses(const Problem& problem) const {
  constexpr double overriding = 1e13;
  return falling_with(separator_depths(problem.clauses, num_vars_, best_, meter_), overriding);
}

std::pair<uint32_t, uint32_t> next_split(const Problem& problem,
                                         const std::vector<int32_t>& literals,
                                         const Bonuses& bonuses, Meter& meter) {
  const Problem rest = conditioned(problem, literals, meter);
  std::vector<uint32_t> occurs(rest.num_vars());
  for (Lit lit : rest.clauses.literals()) ++occurs[lit.var()];
  std::tuple<double, uint32_t, uint32_t> best(-1, 0, 0);
  for (Var var = 0; var < rest.num_vars(); ++var)
    if (const Variable& variable = rest.vars[var]; variable.role != Role::hidden)
      best =
          std::max(best, {bonuses.by_variable.at(variable.name - 1), occurs[var], variable.name});
  return {rest.num_vars(), std::get<2>(best)};
}

}  // namespace satcount
