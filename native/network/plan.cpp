#include "network/plan.hpp"

namespace satcount {

Planner::Planner(const Network& network, Meter& meter, std::span<const uint8_t> tiers)
    : network_(network), meter_(meter), decomposer_(graph_of_bits(), 1, meter) {
  std::vector<uint8_t> of_vertices;
  for (size_t vertex = 0; vertex < owner_.size() && !tiers.empty(); ++vertex)
    of_vertices.push_back(tiers[owner_[vertex]]);
  decomposer_.set_tiers(std::move(of_vertices));
}

std::vector<uint32_t> Planner::order() const {
  std::vector<uint32_t> order;
  std::vector<bool> is_placed(network_.states.size());
  for (Vertex vertex : decomposer_.order())
    if (const uint32_t var = owner_[vertex]; !is_placed[var])
      is_placed[order.emplace_back(var)] = true;
  return order;
}

Graph Planner::graph_of_bits() {
  const size_t num_vars = network_.states.size();
  std::vector<Vertex> first{0};
  std::vector<std::vector<uint32_t>> near(num_vars);
  for (uint32_t var = 0; var < num_vars; ++var) {
    const size_t size = network_.size_of(var);
    // The logarithm, rounded to the nearest.
    owner_.insert(owner_.end(), std::bit_width(size * size) / 2, var);
    first.push_back(static_cast<Vertex>(owner_.size()));
    near[var].push_back(var);
  }
  for (const auto& factor : network_.factors)
    for (uint32_t var : factor.scope)
      near[var].insert(near[var].end(), factor.scope.begin(), factor.scope.end());
  for (auto& list : near) {
    std::ranges::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
    meter_.charge(10 * list.size());
  }
  return Graph(owner_.size(), [&](auto&& emit) {
    for (Vertex vertex = 0; vertex < owner_.size(); ++vertex)
      for (uint32_t var : near[owner_[vertex]])
        for (Vertex other = first[var]; other < first[var + 1]; ++other)
          if (other != vertex) emit(vertex, other);
  });
}

Plan Planner::follow(std::span<const uint32_t> order) const {
  constexpr size_t widest = 48;
  Plan plan{{}, 0};
  std::vector<size_t> position(network_.states.size());
  for (uint32_t var : order) {
    position[var] = plan.steps.size();
    plan.steps.push_back({var, {}, {}});
  }
  const auto position_of = [&](uint32_t var) { return position[var]; };
  size_t num_tables = 0;
  const auto hand_on = [&](const std::vector<uint32_t>& scope) {
    if (!scope.empty()) {
      Plan::Step& step = plan.steps[position[std::ranges::min(scope, {}, position_of)]];
      step.inputs.push_back(num_tables);
      for (uint32_t var : scope)
        if (var != step.var) step.rest.push_back(var);
    }
    ++num_tables;
    meter_.charge(20 + 10 * scope.size());
  };
  for (const auto& factor : network_.factors) hand_on(factor.scope);
  std::vector<double> sizes(num_tables);
  double held = 0;
  for (Plan::Step& step : plan.steps) {
    // The variable that goes next changes fastest, so that steps read their inputs in order.
    std::ranges::sort(step.rest, std::greater(), position_of);
    step.rest.erase(std::unique(step.rest.begin(), step.rest.end()), step.rest.end());
    if (step.rest.size() > widest) return {};
    double size = 1;
    for (uint32_t var : step.rest) size *= static_cast<double>(network_.size_of(var));
    sizes.push_back(size);
    plan.ticks +=
        size * static_cast<double>(network_.size_of(step.var) * (step.inputs.size() + 3)) / 8;
    plan.all_entries += size;
    plan.peak_entries = std::max(plan.peak_entries, held += size);
    for (size_t input : step.inputs) held -= sizes[input];
    hand_on(step.rest);
  }
  return plan;
}

void Planner::improve(uint64_t budget) {
  decomposer_.improve(budget);
  if (Plan plan = follow(order()); plan.ticks < best_.ticks) best_ = std::move(plan);
}

}  // namespace satcount
