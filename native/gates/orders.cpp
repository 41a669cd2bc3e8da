#include "gates/orders.hpp"

namespace satcount {

namespace {

class WeightFlow {
 public:
  WeightFlow(const GateGraph& graph, Meter& meter)
      : graph_(graph), meter_(meter), open_inputs_(graph.size()), weights_(graph.size()) {}

  // The gates are those of one module, from the bottom up.
  void sort(std::vector<Var>& leaves, std::vector<Var> gates) {
    // A large module places several leaves for each flow, so that the time stays linear.
    constexpr size_t most_flows = 400;
    const auto step = static_cast<ptrdiff_t>(1 + leaves.size() / most_flows);
    for (Var leaf : leaves) open_inputs_[leaf] = 1;
    for (auto next = leaves.begin(); next != leaves.end();) {
      for (Var leaf : std::span(next, leaves.end())) weights_[leaf] = 0;
      flow(gates);
      const auto is_heavier = [&](Var one, Var other) { return weights_[one] > weights_[other]; };
      const auto end = next + std::min(step, leaves.end() - next);
      if (step > 1) {
        std::stable_sort(next, leaves.end(), is_heavier);
      } else {
        const auto heaviest = std::min_element(next, leaves.end(), is_heavier);
        std::rotate(next, heaviest, heaviest + 1);
      }
      for (; next != end; ++next) open_inputs_[*next] = 0;
    }
  }

 private:
  void flow(std::vector<Var>& gates) {
    for (Var gate : gates) {
      uint32_t open = 0;
      for (Lit input : graph_[gate].inputs) open += open_inputs_[input.var()] > 0;
      open_inputs_[gate] = open;
      weights_[gate] = 0;
      meter_.charge(1 + graph_[gate].inputs.size() / 2);
    }
    std::erase_if(gates, [&](Var gate) { return open_inputs_[gate] == 0; });
    weights_[gates.back()] = 1;
    for (auto gate = gates.rbegin(); gate != gates.rend(); ++gate) {
      const double share = weights_[*gate] / open_inputs_[*gate];
      for (Lit input : graph_[*gate].inputs) weights_[input.var()] += share;
    }
  }

  const GateGraph& graph_;
  Meter& meter_;
  std::vector<uint32_t> open_inputs_;
  std::vector<double> weights_;
};

}  // namespace

std::vector<std::vector<Var>> order_leaves(const GateGraph& graph, GateOrder kind, Meter& meter) {
  // The size of a node's tree, in which a module is one leaf.
  std::vector<double> sizes(graph.size(), 1), keys(graph.size());
  std::vector<uint32_t> ranks(graph.size());
  uint32_t rank = 0;
  for (Var node : graph.bottom_up()) {
    ranks[node] = rank++;
    if (!graph.is_module(node))
      for (Lit input : graph[node].inputs) sizes[node] += sizes[input.var()];
    keys[node] = kind == GateOrder::smallest_first  ? sizes[node]
                 : kind == GateOrder::largest_first ? -sizes[node]
                                                    : -static_cast<double>(graph.num_parents(node));
  }
  std::vector<std::vector<Var>> leaves(graph.size());
  std::vector<uint8_t> is_seen(graph.size());
  std::vector<Var> pending, gates;
  const auto open = [&](Var gate) {
    const auto first = std::ssize(pending);
    for (Lit input : graph[gates.emplace_back(gate)].inputs) pending.push_back(input.var());
    std::ranges::stable_sort(pending.begin() + first, pending.end(), {},
                             [&](Var input) { return keys[input]; });
    std::reverse(pending.begin() + first, pending.end());
    meter.charge(10 + 4 * graph[gate].inputs.size());
  };
  WeightFlow flow(graph, meter);
  for (Var module : graph.bottom_up()) {
    if (!graph.is_module(module) || graph.is_variable(module)) continue;
    gates.clear();
    for (open(module); !pending.empty();) {
      const Var node = pending.back();
      pending.pop_back();
      if (std::exchange(is_seen[node], true)) continue;
      graph.is_module(node) ? leaves[module].push_back(node) : open(node);
    }
    if (kind != GateOrder::heaviest_first || gates.size() == 1) continue;
    std::ranges::sort(gates, {}, [&](Var gate) { return ranks[gate]; });
    flow.sort(leaves[module], gates);
  }
  return leaves;
}

}  // namespace satcount
