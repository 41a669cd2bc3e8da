#include "decompose/decomposer.hpp"

#include <algorithm>
#include <cmath>

#include "decompose/annealing.hpp"
#include "decompose/depths.hpp"
#include "decompose/dtree.hpp"

namespace satcount {

namespace {

Scores falling_with(std::span<const uint32_t> depths, double weight) {
  const double deepest = depths.empty() ? 1 : std::max(1u, std::ranges::max(depths));
  Scores scores;
  for (uint32_t depth : depths) scores.by_variable.push_back(weight * (1 - depth / deepest));
  return scores;
}

}  // namespace

Decomposer::Decomposer(const Problem& problem, uint64_t seed, Meter& meter)
    : meter_(meter),
      num_vars_(problem.num_vars()),
      graph_(primal_graph(problem.clauses, num_vars_, meter)),
      random_(seed) {}

Decomposer::Decomposer(Graph graph, uint64_t seed, Meter& meter)
    : meter_(meter), num_vars_(graph.size()), graph_(std::move(graph)), random_(seed) {}

void Decomposer::set_tiers(std::vector<uint8_t> tiers) {
  if (std::ranges::adjacent_find(tiers, std::not_equal_to()) != tiers.end())
    tiers_ = std::move(tiers);
}

// An elimination that was cut short leaves its last vertices in no order.
std::vector<Vertex> Decomposer::order() const {
  std::vector<Vertex> order = best_.order();
  if (!tiers_.empty())
    std::ranges::stable_sort(order, {}, [&](Vertex vertex) { return tiers_[vertex]; });
  return order;
}

// New rules at first and now and then; otherwise the best one, with a few vertices put off or
// brought forward. Putting off a whole minimum cut gained only a tenth of a bit more.
EliminationRule Decomposer::next_rule() {
  constexpr uint64_t first_attempts = 8;
  meter_.charge(100 + graph_.size());
  EliminationRule rule = best_rule_;
  if (attempts_ == 0) {
    for (size_t left = graph_.size(); left > 0; --left)
      rule.handicaps.push_back(1 + 1e-6 * random_.unit());
    return rule;
  }
  rule.widest = std::min(EliminationRule().widest, greedy_.width + 2);
  if (attempts_ >= first_attempts && attempts_ % 4 != 0) {
    for (double& handicap : rule.handicaps)
      if (random_.unit() < 0.1) handicap *= (1 + 3 * random_.unit()) / (1 + 3 * random_.unit());
    return rule;
  }
  rule.degree_weight = random_.coin() ? random_.unit() * 4 : 0;
  const double noise = random_.unit() / 4;
  for (double& handicap : rule.handicaps) handicap = 1 + noise * random_.unit();
  return rule;
}

bool Decomposer::improve_greedily(uint64_t budget) {
  const uint64_t start = meter_.ticks(), until = meter_.after(budget);
  // However small the budget, a sparse graph gets one whole attempt.
  const uint64_t least = meter_.after(200 * graph_.size() + 20 * graph_.num_items());
  bool has_improved = false;
  do {
    EliminationRule rule = next_rule();
    EliminationRule tiered = rule;
    for (Vertex vertex = 0; vertex < tiers_.size(); ++vertex)
      tiered.handicaps[vertex] *= std::pow(1e60, tiers_[vertex]);
    Decomposition found =
        eliminate_greedily(graph_, tiered, attempts_ == 0 ? std::max(until, least) : until, meter_);
    if (attempts_++ > 0 && found.log_cost > greedy_.log_cost) continue;
    greedy_ = std::move(found);
    best_rule_ = std::move(rule);
    has_improved = true;
  } while (!meter_.reached(until) &&
           std::log2(static_cast<double>(meter_.ticks() - start + 1)) < greedy_.log_cost + 1);
  return has_improved;
}

// Annealing refines a decomposition but seldom changes its outline, so it starts from each new
// greedy one, even if that is worse than the best.
void Decomposer::improve(uint64_t budget) {
  constexpr double temperature = 1.5, least_log_cost = 18;
  const bool is_first = attempts_ == 0, is_new = improve_greedily(budget / 2);
  if (is_first || greedy_.log_cost < best_.log_cost) best_ = greedy_;
  if (budget == 0 || best_.log_cost < least_log_cost || greedy_.width > EliminationRule().widest ||
      !tiers_.empty())
    return;
  const double worth = std::exp2(std::floor(std::min(best_.log_cost, 60.0)));
  Decomposition found = anneal(graph_, is_new ? greedy_ : best_, temperature,
                               std::min(budget / 2, static_cast<uint64_t>(worth)), random_, meter_);
  if (found.log_cost < best_.log_cost) best_ = std::move(found);
}

Scores Decomposer::scores(double weight) const {
  const std::vector<uint32_t> depths = vertex_depths(best_, graph_.size(), meter_);
  return falling_with(std::span(depths).first(num_vars_), weight);
}

Scores Decomposer::dtree_scores(const Problem& problem) const {
  constexpr double overriding = 1e13;
  return falling_with(separator_depths(problem.clauses, num_vars_, best_, meter_), overriding);
}

}  // namespace satcount
