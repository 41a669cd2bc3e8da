#include "decompose/annealing.hpp"

#include <array>
#include <cmath>

#include "base/bits.hpp"

namespace satcount {

namespace {

constexpr size_t largest_core = 4096;
constexpr uint64_t most_words = 1 << 24;
constexpr uint32_t none = UINT32_MAX;

// The sizes of the two bags if `a` is joined with `c` first, and then with `b`. `outer` is the
// boundary of all three, and `joined` gets that of the first two.
SATCOUNT_WIDE std::pair<int, int> bags_after(const uint64_t* a, const uint64_t* c,
                                             const uint64_t* b, const uint64_t* outer,
                                             uint64_t* joined, size_t words) {
  int lower = 0, upper = 0;
  for (size_t word = 0; word < words; ++word) {
    const uint64_t both = a[word] | c[word];
    joined[word] = both & (b[word] | outer[word]);
    lower += std::popcount(both);
    upper += std::popcount(joined[word] | b[word]);
  }
  return {lower, upper};
}

// Only the core is annealed: the vertices from the first wide bag on. They are numbered in the
// order of `start`. A node's boundary is the vertices that occur both below it and elsewhere.
class Annealer {
 public:
  Annealer(const Graph& graph, const Decomposition& start, uint64_t budget, Meter& meter)
      : meter_(meter), order_(start.order()) {
    const size_t narrow = std::max<size_t>(4, start.width / 4);
    while (first_ + 1 < start.size() &&
           (start.bag(first_).size() <= narrow || order_.size() - first_ > largest_core))
      ++first_;
    if (order_.size() - first_ > largest_core) return;
    size_ = order_.size() - first_;
    words_ = words_for(size_);
    Matrix edges = core_edges(graph, start);
    // At worst each edge becomes a leaf.
    uint64_t words_at_worst = 0;
    for (uint64_t word : edges)
      words_at_worst += static_cast<uint64_t>(std::popcount(word)) * words_;
    if (words_at_worst <= std::min(4 * budget, most_words))
      grow_tree(cliques_covering(std::move(edges)));
  }

  void cool(double temperature, uint64_t budget, Random& random) {
    const uint64_t sweeps = budget / ((3 + words_ / 4) * (nodes_.size() / 2 + 1));
    std::vector<uint64_t> joined(words_);
    for (uint64_t sweep = 0; sweep < sweeps && !nodes_.empty(); ++sweep) {
      const double left = 1 - static_cast<double>(sweep) / static_cast<double>(sweeps);
      // A move is taken if it raises the two bags' cost by less than a random factor.
      std::array<double, 64> tolerances;
      for (size_t index = 0; index < tolerances.size(); ++index)
        tolerances[index] =
            tolerance(temperature * left, (static_cast<double>(index) + random.unit()) / 64);
      for (size_t node = num_leaves_; node < nodes_.size(); ++node) {
        const uint64_t bits = random.word();
        try_move(static_cast<uint32_t>(node), bits & 1, bits & 2, tolerances[bits >> 58], joined);
      }
      meter_.charge(200 + (3 + words_ / 4) * (nodes_.size() - num_leaves_));
    }
  }

  // A vertex goes at the node where it leaves the boundary.
  std::vector<Vertex> order() {
    std::vector<Vertex> reversed;
    std::vector<uint64_t> listed(words_);
    for (std::vector<uint32_t> stack = roots_; !stack.empty();) {
      const uint32_t node = stack.back();
      stack.pop_back();
      if (node >= num_leaves_)
        stack.insert(stack.end(), nodes_[node].children.begin(), nodes_[node].children.end());
      const std::array<uint32_t, 2> below =
          node < num_leaves_ ? std::array{node, node} : nodes_[node].children;
      for (uint32_t child : below)
        for_each_bit(boundary(child), [&](uint32_t vertex) {
          if (!test_bit(listed, vertex)) reversed.push_back(order_[first_ + vertex]);
          set_bit(listed, vertex);
        });
      meter_.charge(10 + 2 * words_);
    }
    std::vector<Vertex> order = order_;
    std::ranges::copy(reversed, order.rbegin());
    return order;
  }

 private:
  struct Node {
    std::array<uint32_t, 2> children{none, none};
    int bag = 0;
  };
  using Matrix = std::vector<uint64_t>;

  // 2^(temperature * x) for an exponential x, in plain arithmetic: library functions differ
  // between platforms, and a seed must give the same order everywhere.
  static double tolerance(double temperature, double unit) {
    double x = 0;
    for (unit += 1e-9; unit < 0.5; unit *= 2) ++x;
    double factor = 1 + temperature * (x + 2 * (1 - unit)) / 32;
    for (int doubling = 0; doubling < 4; ++doubling) factor *= factor;
    return factor;
  }

  MutableBits row(Matrix& matrix, size_t index) { return {&matrix[index * words_], words_}; }
  MutableBits boundary(size_t node) { return row(boundaries_, node); }

  // With the edges that eliminating the other vertices adds.
  Matrix core_edges(const Graph& graph, const Decomposition& start) {
    std::vector<uint32_t> number(graph.size(), none);
    for (uint32_t index = 0; index < size_; ++index) number[order_[first_ + index]] = index;
    Matrix edges(size_ * words_);
    const auto join = [&](uint32_t vertex, std::span<const Vertex> others) {
      for (Vertex other : others)
        if (number[other] != none && number[other] != vertex)
          set_bit(row(edges, vertex), number[other]);
      meter_.charge(others.size());
    };
    for (uint32_t vertex = 0; vertex < size_; ++vertex)
      join(vertex, graph[order_[first_ + vertex]]);
    for (size_t index = 0; index < first_; ++index)
      for (Vertex member : start.bag(index))
        if (number[member] != none) join(number[member], start.bag(index));
    return edges;
  }

  // Every decomposition has each clique within a bag, so large leaves lose nothing. Returns the
  // number of leaves that hold each vertex.
  std::vector<uint32_t> cliques_covering(Matrix edges) {
    Matrix uncovered = edges;
    std::vector<uint32_t> occurrences(size_);
    std::vector<uint64_t> candidates(words_);
    const auto first_of = [&](Bits bits, Bits mask) {
      for (size_t word = 0; word < words_; ++word)
        if (const uint64_t both = bits[word] & mask[word])
          return static_cast<uint32_t>(64 * word + std::countr_zero(both));
      return none;
    };
    for (uint32_t vertex = 0; vertex < size_; ++vertex) {
      const MutableBits open = row(uncovered, vertex);
      while (!occurrences[vertex] || first_of(open, open) != none) {
        const MutableBits clique = boundary(add_node());
        std::ranges::fill(candidates, ~uint64_t{0});
        for (uint32_t next = vertex; next != none;) {
          set_bit(clique, next);
          for (size_t word = 0; word < words_; ++word) candidates[word] &= row(edges, next)[word];
          if ((next = first_of(candidates, open)) == none) next = first_of(candidates, candidates);
          meter_.charge(2 + 2 * words_);
        }
        for_each_bit(clique, [&](uint32_t member) {
          ++occurrences[member];
          for (size_t word = 0; word < words_; ++word)
            row(uncovered, member)[word] &= ~clique[word];
        });
      }
    }
    return occurrences;
  }

  uint32_t add_node() {
    nodes_.emplace_back();
    boundaries_.resize(nodes_.size() * words_);
    return static_cast<uint32_t>(nodes_.size() - 1);
  }

  // Follows the order: for each vertex, joins the subtrees that have it first in their boundary.
  void grow_tree(std::vector<uint32_t> occurrences) {
    num_leaves_ = nodes_.size();
    std::vector<std::vector<uint32_t>> waiting(size_);
    const auto queue = [&](uint32_t node, uint32_t from) {
      while (from < size_ && !(test_bit(boundary(node), from) && occurrences[from] > 1)) ++from;
      (from < size_ ? waiting[from] : roots_).push_back(node);
      meter_.charge(10 + size_ / 16);
    };
    for (uint32_t leaf = 0; leaf < num_leaves_; ++leaf) queue(leaf, 0);
    for (uint32_t vertex = 0; vertex < size_; ++vertex) {
      if (waiting[vertex].empty()) continue;
      uint32_t tree = waiting[vertex][0];
      for (uint32_t other : std::span(waiting[vertex]).subspan(1)) {
        const uint32_t node = add_node();
        nodes_[node].children = {tree, other};
        for (uint32_t child : {tree, other})
          for_each_bit(boundary(child), [&](uint32_t member) {
            if (test_bit(boundary(node), member))
              --occurrences[member];
            else
              ++nodes_[node].bag;
            set_bit(boundary(node), member);
          });
        for_each_bit(boundary(node), [&](uint32_t member) {
          if (occurrences[member] == 1) clear_bit(boundary(node), member);
        });
        meter_.charge(3 * (words_ + nodes_[node].bag));
        tree = node;
      }
      queue(tree, vertex + 1);
    }
  }

  static double cost(int bag) {
    return std::bit_cast<double>(static_cast<uint64_t>(1023 + std::min(bag, 900)) << 52);
  }

  void try_move(uint32_t top, bool side, bool inner_side, double tolerance, MutableBits joined) {
    Node& upper = nodes_[top];
    side ^= upper.children[side] < num_leaves_;
    const uint32_t middle = upper.children[side];
    if (middle < num_leaves_) return;
    Node& lower = nodes_[middle];
    uint32_t &b = lower.children[inner_side], &c = upper.children[!side];
    const auto [lower_bag, upper_bag] =
        bags_after(boundary(lower.children[!inner_side]).data(), boundary(c).data(),
                   boundary(b).data(), boundary(top).data(), joined.data(), words_);
    if (cost(lower_bag) + cost(upper_bag) > tolerance * (cost(lower.bag) + cost(upper.bag))) return;
    std::swap(b, c);
    lower.bag = lower_bag;
    upper.bag = upper_bag;
    std::ranges::copy(joined, boundary(middle).begin());
  }

  Meter& meter_;
  const std::vector<Vertex> order_;
  size_t first_ = 0, size_ = 0, words_ = 0, num_leaves_ = 0;
  std::vector<Node> nodes_;  // the leaves first
  std::vector<uint32_t> roots_;
  Matrix boundaries_;
};

}  // namespace

Decomposition anneal(const Graph& graph, const Decomposition& start, double temperature,
                     uint64_t budget, Random& random, Meter& meter) {
  Annealer annealer(graph, start, budget, meter);
  annealer.cool(temperature, budget, random);
  return eliminate_in_order(graph, annealer.order(), meter);
}

}  // namespace satcount
