#include "decompose/elimination.hpp"

#include <algorithm>
#include <queue>

#include "base/list_pool.hpp"
#include "base/wide_float.hpp"

namespace satcount {

namespace {

// Keeps each vertex's fill, the pairs of its neighbours that are not joined, up to date edge by
// edge. Recounting it for each neighbour of an eliminated vertex would cost a further factor of the
// width.
class Eliminator {
 public:
  Eliminator(const Graph& graph, const EliminationRule& rule, Meter& meter)
      : rule_(rule), meter_(meter), nodes_(graph.size()), marks_(graph.size()) {
    for (Vertex vertex = 0; vertex < graph.size(); ++vertex) {
      Node& node = nodes_[vertex];
      node.degree = static_cast<uint32_t>(graph[vertex].size());
      pool_.reserve(node.neighbours, node.degree);
      for (Vertex neighbour : graph[vertex]) pool_.push(node.neighbours, neighbour);
      node.fill = int64_t{node.degree} * (node.degree - int64_t{1}) / 2;
      node.handicap = rule.handicaps[vertex];
      meter.charge(4 + node.degree / 2);
    }
  }

  Decomposition run(const Graph& graph, uint64_t until) {
    subtract_triangles(graph, until);
    for (Vertex vertex = 0; vertex < nodes_.size(); ++vertex) enqueue(vertex);
    while (!queue_.empty() && !meter_.reached(until)) {
      const auto [cost, vertex] = queue_.top();
      queue_.pop();
      meter_.charge(12);
      Node& node = nodes_[vertex];
      if (node.is_gone || cost != node.queued_cost) continue;
      if (cost < cost_of(node)) {
        node.queued_cost = infinity;
        enqueue(vertex);
        continue;
      }
      if (node.degree > rule_.widest) break;
      eliminate(vertex);
    }

    for (Vertex vertex = 0; vertex < nodes_.size(); ++vertex)
      if (!nodes_[vertex].is_gone) result_.members.push_back(vertex);
    if (result_.members.size() > result_.starts.back()) close_bag();
    result_.log_cost = total_cost_.log2();
    return std::move(result_);
  }

 private:
  static constexpr double infinity = 1e300;
  struct Node {
    ListPool<Vertex>::List neighbours;  // eliminated ones leave lazily
    uint32_t degree = 0;
    bool is_gone = false;
    int64_t fill = 0;
    double handicap = 1, queued_cost = infinity;
  };

  double cost_of(const Node& node) const {
    constexpr double tie_breaker = 1e-3;
    return (static_cast<double>(node.fill) + rule_.degree_weight * node.degree + tie_breaker) *
           node.handicap;
  }

  // Only a fall in cost needs a new entry; a rise is noticed when the old one comes up.
  void enqueue(Vertex vertex) {
    Node& node = nodes_[vertex];
    const double cost = cost_of(node);
    if (cost >= node.queued_cost) return;
    node.queued_cost = cost;
    queue_.emplace(cost, vertex);
    meter_.charge(4);
  }

  // Finds each triangle once, from its vertex of the lowest degree, so that hubs cost little.
  void subtract_triangles(const Graph& graph, uint64_t until) {
    const Graph upwards(graph.size(), [&](auto&& emit) {
      for (Vertex from = 0; from < graph.size(); ++from) {
        for (Vertex to : graph[from])
          if (std::pair(nodes_[from].degree, from) < std::pair(nodes_[to].degree, to))
            emit(from, to);
        meter_.charge(1 + graph[from].size() / 2);
      }
    });
    for (Vertex first = 0; first < graph.size() && !meter_.reached(until); ++first) {
      ++stamp_;
      for (Vertex second : upwards[first]) marks_[second] = stamp_;
      for (Vertex second : upwards[first]) {
        int64_t found = 0;
        for (Vertex third : upwards[second]) {
          found += marks_[third] == stamp_;
          nodes_[third].fill -= marks_[third] == stamp_;
        }
        nodes_[first].fill -= found;
        nodes_[second].fill -= found;
        meter_.charge(1 + upwards[second].size() / 3);
      }
    }
  }

  std::span<const Vertex> neighbours_of(Vertex vertex) {
    auto& list = nodes_[vertex].neighbours;
    meter_.charge(1 + list.size / 3);
    if (list.size != nodes_[vertex].degree)
      list.erase_if([&](Vertex other) { return nodes_[other].is_gone; });
    return {list.begin(), list.size};
  }

  // The neighbours of `first` are marked.
  void add_edge(Vertex first, Vertex second) {
    Node &one = nodes_[first], &other = nodes_[second];
    int64_t shared = 0;
    for (Vertex common : neighbours_of(second)) {
      if (marks_[common] != stamp_) continue;
      ++shared;
      --nodes_[common].fill;
      if (!std::exchange(is_touched_[common], 1)) touched_.push_back(common);
    }
    one.fill += one.degree - shared;
    other.fill += other.degree - shared;
    pool_.push(one.neighbours, second);
    pool_.push(other.neighbours, first);
    ++one.degree;
    ++other.degree;
    marks_[second] = stamp_;
  }

  void eliminate(Vertex vertex) {
    const auto own = neighbours_of(vertex);
    clique_.assign(own.begin(), own.end());
    // The vertex of the highest degree comes last, where its own list is not needed.
    std::ranges::sort(clique_, {},
                      [&](Vertex member) { return std::pair(nodes_[member].degree, member); });
    for (size_t index = 0; index + 1 < clique_.size() && nodes_[vertex].fill > 0; ++index) {
      ++stamp_;
      for (Vertex neighbour : neighbours_of(clique_[index])) marks_[neighbour] = stamp_;
      for (Vertex later : std::span(clique_).subspan(index + 1))
        if (marks_[later] != stamp_) add_edge(clique_[index], later);
    }

    nodes_[vertex].is_gone = true;
    for (Vertex member : clique_) {
      Node& node = nodes_[member];
      node.fill -= node.degree-- - static_cast<int64_t>(clique_.size());
      enqueue(member);
    }
    for (Vertex common : touched_) {
      is_touched_[common] = 0;
      if (common != vertex) enqueue(common);
    }
    touched_.clear();
    result_.members.push_back(vertex);
    result_.members.insert(result_.members.end(), clique_.begin(), clique_.end());
    close_bag();
  }

  void close_bag() {
    const auto size = static_cast<uint32_t>(result_.members.size() - result_.starts.back());
    result_.starts.push_back(static_cast<uint32_t>(result_.members.size()));
    result_.width = std::max(result_.width, size);
    total_cost_ += WideFloat(1, size);
    meter_.charge(4 + 2 * size);
  }

  using Entry = std::pair<double, Vertex>;
  const EliminationRule& rule_;
  Meter& meter_;
  ListPool<Vertex> pool_;
  std::vector<Node> nodes_;
  std::vector<uint64_t> marks_;
  uint64_t stamp_ = 0;
  std::vector<uint8_t> is_touched_ = std::vector<uint8_t>(nodes_.size());
  std::vector<Vertex> clique_, touched_;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  Decomposition result_;
  WideFloat total_cost_ = 1;
};

}  // namespace

Decomposition eliminate_greedily(const Graph& graph, const EliminationRule& rule, uint64_t until,
                                 Meter& meter) {
  return Eliminator(graph, rule, meter).run(graph, until);
}

// A bag is the vertex's later neighbours, and what is left of the bags whose parent it is.
Decomposition eliminate_in_order(const Graph& graph, std::span<const Vertex> order, Meter& meter) {
  constexpr uint32_t none = UINT32_MAX;
  std::vector<uint32_t> position(graph.size()), listed_in(graph.size(), none);
  std::vector<uint32_t> last_child(graph.size(), none), earlier_sibling(graph.size());
  for (uint32_t index = 0; index < order.size(); ++index) position[order[index]] = index;
  Decomposition result;
  WideFloat total_cost = 1;
  for (uint32_t index = 0; index < order.size(); ++index) {
    uint32_t parent = none;
    const auto add = [&](Vertex vertex) {
      if (position[vertex] < index || std::exchange(listed_in[vertex], index) == index) return;
      result.members.push_back(vertex);
      if (position[vertex] > index) parent = std::min(parent, position[vertex]);
    };
    add(order[index]);
    for (Vertex neighbour : graph[order[index]]) add(neighbour);
    for (uint32_t child = last_child[index]; child != none; child = earlier_sibling[child])
      for (uint32_t at = result.starts[child]; at < result.starts[child + 1]; ++at)
        add(result.members[at]);
    if (parent != none) earlier_sibling[index] = std::exchange(last_child[parent], index);
    result.starts.push_back(static_cast<uint32_t>(result.members.size()));
    const auto size = static_cast<uint32_t>(result.bag(index).size());
    result.width = std::max(result.width, size);
    total_cost += WideFloat(1, size);
    meter.charge(4 + 2 * size + graph[order[index]].size());
  }
  result.log_cost = total_cost.log2();
  return result;
}

std::vector<Vertex> Decomposition::order() const {
  std::vector<Vertex> order;
  for (size_t index = 0; index + 1 < size(); ++index) order.push_back(bag(index)[0]);
  if (size() > 0)
    for (Vertex vertex : bag(size() - 1)) order.push_back(vertex);
  return order;
}

}  // namespace satcount
