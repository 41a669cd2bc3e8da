#include <cmath>

#include "base/groups.hpp"
#include "base/random.hpp"
#include "graphs/sweep.hpp"

namespace satcount {

namespace {

using Neighbours = Groups<uint32_t>;

// A node is idle if no path between terminals can pass it: it is in a dead end, or apart from them.
std::vector<uint8_t> idle_nodes(const LinkGraph& graph, const Neighbours& neighbours) {
  std::vector<uint8_t> is_idle(graph.num_nodes, true), is_terminal(graph.num_nodes);
  std::vector<uint32_t> pending = graph.terminals;
  for (uint32_t node : pending) is_idle[node] = false, is_terminal[node] = true;
  for (size_t done = 0; done < pending.size(); ++done)
    for (uint32_t other : neighbours[size_t{pending[done]}])
      if (std::exchange(is_idle[other], false)) pending.push_back(other);
  std::vector<size_t> degrees(graph.num_nodes);
  for (uint32_t node : pending) degrees[node] = neighbours[size_t{node}].size();
  while (!pending.empty()) {
    const uint32_t node = pending.back();
    pending.pop_back();
    if (is_terminal[node] || is_idle[node] || degrees[node] > 1) continue;
    is_idle[node] = true;
    for (uint32_t other : neighbours[size_t{node}]) --degrees[other], pending.push_back(other);
  }
  return is_idle;
}

// Adds nodes one at a time, each the one that lets the frontier grow least.
class Greedy {
 public:
  Greedy(const Neighbours& neighbours, const std::vector<uint8_t>& is_idle, Meter& meter)
      : neighbours_(neighbours), meter_(meter), is_idle_(is_idle) {}

  // The cost stands for the number of states. It gives up above `most`.
  double run(uint32_t start, double noise, double most, Random& random,
             std::vector<uint32_t>& order) {
    std::vector<uint8_t> is_placed = is_idle_, is_listed = is_idle_;
    std::vector<uint32_t> open(is_idle_.size()), candidates{start};
    std::vector<double> keys(is_idle_.size());
    for (size_t node = 0; node < open.size(); ++node)
      for (uint32_t other : neighbours_[node]) open[node] += !is_idle_[other];
    meter_.charge(neighbours_.num_items());
    order.clear();
    is_listed[start] = true;
    double cost = 0, width = 0;
    for (uint32_t unseen = 0; cost < most;) {
      while (candidates.empty() && unseen < open.size())
        if (!std::exchange(is_listed[unseen++], true)) candidates.push_back(unseen - 1);
      if (candidates.empty()) break;
      const auto score = [&](uint32_t node) {
        double growth = open[node] > 0;
        for (uint32_t other : neighbours_[size_t{node}])
          if (is_placed[other] && !is_idle_[other])
            growth -= open[other] == 1 ? 1 : 0.4 / open[other];
        meter_.charge(2 + neighbours_[size_t{node}].size());
        return growth + keys[node];
      };
      constexpr size_t most_compared = 300;
      auto best = candidates.begin();
      double best_score = INFINITY;
      for (auto own = best;
           own != candidates.end() && own - candidates.begin() < ptrdiff_t{most_compared}; ++own)
        if (const double value = score(*own); value < best_score) best = own, best_score = value;
      const uint32_t node = order.emplace_back(*best);
      candidates.erase(best);
      is_placed[node] = true;
      width += open[node] > 0;
      cost += std::exp2(2 * std::min(width, 400.0));
      for (uint32_t other : neighbours_[size_t{node}]) {
        if (is_idle_[other]) continue;
        width -= --open[other] == 0 && is_placed[other];
        if (std::exchange(is_listed[other], true)) continue;
        candidates.push_back(other);
        keys[other] = noise * random.unit() + age * static_cast<double>(order.size());
      }
    }
    return cost;
  }

  double age = 0;  // how much a node that has waited longer is preferred

 private:
  const Neighbours& neighbours_;
  Meter& meter_;
  const std::vector<uint8_t>& is_idle_;
};

}  // namespace

std::vector<uint32_t> narrow_order(const LinkGraph& graph, size_t& num_idle, Meter& meter) {
  std::vector<std::pair<uint32_t, uint32_t>> pairs;
  for (auto [one, other] : graph.links)
    if (one != other) pairs.insert(pairs.end(), {{one, other}, {other, one}});
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  meter.charge(10 * pairs.size());
  const Neighbours neighbours(graph.num_nodes, [&](auto&& emit) {
    for (auto [one, other] : pairs) emit(one, other);
  });
  const std::vector<uint8_t> is_idle = idle_nodes(graph, neighbours);
  std::vector<uint32_t> starts = {graph.terminals[0], graph.terminals[1]}, best, order;
  for (uint32_t node = 0; node < graph.num_nodes; ++node)
    if (!is_idle[node]) starts.push_back(node);
  std::stable_sort(starts.begin() + 2, starts.end(), [&](size_t one, size_t other) {
    return neighbours[one].size() < neighbours[other].size();
  });

  constexpr double most_ticks = 3e7, cost_a_tick = 20;
  const uint64_t started = meter.ticks();
  Greedy greedy(neighbours, is_idle, meter);
  Random random(1);
  double least = INFINITY;
  for (size_t tries = 0; tries < 4 || static_cast<double>(meter.ticks() - started) <
                                          std::min(most_ticks, least / cost_a_tick);
       ++tries) {
    const bool is_plain = tries < 8;
    greedy.age = (is_plain ? 0.2 : random.unit() * random.unit()) / std::sqrt(starts.size());
    const uint32_t start = starts[is_plain ? tries % starts.size() : random.below(starts.size())];
    const double cost = greedy.run(start, is_plain ? 0 : random.unit() / 2, least, random, order);
    if (cost < least) least = cost, best = order;
  }

  // A link comes with its later node.
  std::vector<uint32_t> place(graph.num_nodes), links(graph.links.size());
  for (uint32_t index = 0; index < best.size(); ++index) place[best[index]] = index + 1;
  const auto key = [&](uint32_t link) {
    const auto [low, high] =
        std::minmax(place[graph.links[link].first], place[graph.links[link].second]);
    return low == 0 || low == high ? std::pair(0u, 0u) : std::pair(high, low);
  };
  std::iota(links.begin(), links.end(), 0u);
  std::ranges::stable_sort(links, {}, key);
  num_idle = static_cast<size_t>(std::ranges::count(links, std::pair(0u, 0u), key));
  return links;
}

}  // namespace satcount
