#include "decompose/depths.hpp"

#include <algorithm>

namespace satcount {

namespace {

constexpr uint32_t absent = UINT32_MAX;

// A bag's parent is the bag of its neighbour that goes first.
Graph tree_of(const Decomposition& decomposition, size_t num_vertices, Meter& meter) {
  std::vector<uint32_t> bag_of(num_vertices, decomposition.size() - 1), parents;
  for (uint32_t index = 0; index < decomposition.size(); ++index)
    bag_of[decomposition.bag(index)[0]] = index;
  for (uint32_t index = 0; index + 1 < decomposition.size(); ++index) {
    parents.push_back(absent);
    for (Vertex member : decomposition.bag(index).subspan(1))
      parents.back() = std::min(parents.back(), bag_of[member]);
    meter.charge(decomposition.bag(index).size());
  }
  return Graph(decomposition.size(), [&](auto&& emit) {
    for (uint32_t index = 0; index < parents.size(); ++index) {
      if (parents[index] == absent) continue;
      emit(index, parents[index]);
      emit(parents[index], index);
    }
  });
}

class Hanger {
 public:
  Hanger(const Decomposition& decomposition, size_t num_vertices, Meter& meter)
      : decomposition_(decomposition),
        meter_(meter),
        tree_(tree_of(decomposition, num_vertices, meter)),
        depths_(num_vertices, absent),
        bags_(decomposition.size()) {}

  std::vector<uint32_t> run() {
    for (uint32_t bag = 0; bag < bags_.size(); ++bag) {
      if (bags_[bag].is_placed) continue;
      for (hang(bag, 0, true); !subtrees_.empty();) {
        const auto [top, depth] = subtrees_.back();
        subtrees_.pop_back();
        hang(top, depth, false);
      }
    }
    return std::move(depths_);
  }

 private:
  struct Bag {
    uint32_t parent = absent, weight = 0, depth = 0;
    bool is_placed = false;
  };

  // Lists the unplaced bags that hang together with `top`, parents first, and weighs their
  // subtrees.
  void explore(uint32_t top) {
    order_.assign(1, top);
    bags_[top].parent = absent;
    widest_ = 0;
    for (size_t next = 0; next < order_.size(); ++next) {
      const uint32_t bag = order_[next];
      bags_[bag].weight = 1;
      widest_ = std::max(widest_, decomposition_.bag(bag).size());
      for (uint32_t child : tree_[bag])
        if (child != bags_[bag].parent && !bags_[child].is_placed)
          bags_[order_.emplace_back(child)].parent = bag;
      meter_.charge(4);
    }
    for (size_t index = order_.size(); index-- > 1;)
      bags_[bags_[order_[index]].parent].weight += bags_[order_[index]].weight;
  }

  // Returns the depth of what comes below the bag.
  uint32_t place(uint32_t bag, uint32_t depth) {
    bags_[bag].is_placed = true;
    bool is_new = false;
    for (Vertex vertex : decomposition_.bag(bag)) {
      is_new |= depths_[vertex] == absent;
      depths_[vertex] = std::min(depths_[vertex], depth);
    }
    meter_.charge(decomposition_.bag(bag).size());
    return depth + is_new;
  }

  void hang(uint32_t top, uint32_t depth, bool is_whole_tree) {
    explore(top);
    // Hanging from the middle leaves a boundary on both sides, which costs a factor of 2^width.
    const bool is_thin = widest_ < 20 && order_.size() > size_t{16} << widest_;
    if (!is_whole_tree && !is_thin) {
      for (uint32_t bag : order_)
        bags_[bag].depth = place(bag, bag == top ? depth : bags_[bags_[bag].parent].depth);
      return;
    }
    const uint32_t middle = *std::find_if(order_.rbegin(), order_.rend(), [&](uint32_t bag) {
      return 2 * bags_[bag].weight > order_.size();
    });
    const uint32_t below = place(middle, depth);
    for (uint32_t neighbour : tree_[middle])
      if (!bags_[neighbour].is_placed) subtrees_.emplace_back(neighbour, below);
  }

  const Decomposition& decomposition_;
  Meter& meter_;
  const Graph tree_;
  std::vector<uint32_t> depths_, order_;
  std::vector<Bag> bags_;
  std::vector<std::pair<uint32_t, uint32_t>> subtrees_;
  size_t widest_ = 0;
};

}  // namespace

std::vector<uint32_t> vertex_depths(const Decomposition& decomposition, size_t num_vertices,
                                    Meter& meter) {
  return Hanger(decomposition, num_vertices, meter).run();
}

}  // namespace satcount
