#include "decompose/dtree.hpp"

#include <algorithm>

namespace satcount {

namespace {

// Nodes are numbered as they are made, leaves first. A union-find forest by size, without path
// compression, remembers at which node each pair of trees met.
class Dtree {
 public:
  explicit Dtree(uint32_t num_leaves) : parents_(num_leaves, none) {
    for (uint32_t leaf = 0; leaf < num_leaves; ++leaf) sets_.push_back({leaf, none, 1, leaf});
  }

  uint32_t tree_of(uint32_t leaf) const {
    while (sets_[leaf].joined_at != none) leaf = sets_[leaf].parent;
    return leaf;
  }

  uint32_t join(uint32_t first, uint32_t second) {
    if (sets_[first].size < sets_[second].size) std::swap(first, second);
    const auto node = static_cast<uint32_t>(parents_.size());
    parents_.push_back(none);
    parents_[sets_[first].top] = parents_[sets_[second].top] = node;
    sets_[second].parent = first;
    sets_[second].joined_at = sets_[first].top = node;
    sets_[first].size += sets_[second].size;
    return first;
  }

  uint32_t lowest_common_node(uint32_t first, uint32_t second) const {
    uint32_t node = first;
    while (first != second) {
      uint32_t& earlier = sets_[first].joined_at < sets_[second].joined_at ? first : second;
      node = sets_[earlier].joined_at;
      earlier = sets_[earlier].parent;
    }
    return node;
  }

  std::vector<uint32_t> depths() const {
    std::vector<uint32_t> depth(parents_.size());
    for (size_t node = parents_.size(); node-- > 0;)
      depth[node] = parents_[node] == none ? 0 : depth[parents_[node]] + 1;
    return depth;
  }

 private:
  static constexpr uint32_t none = UINT32_MAX;
  struct Set {
    uint32_t parent, joined_at, size, top;
  };
  std::vector<uint32_t> parents_;
  std::vector<Set> sets_;
};

}  // namespace

std::vector<uint32_t> separator_depths(const ClauseList& clauses, size_t num_vars,
                                       const Decomposition& elimination, Meter& meter) {
  const Groups<uint32_t> occurs = occurrences(clauses, num_vars, meter);
  Dtree dtree(clauses.size());
  std::vector<uint32_t> node_of(num_vars), leaves, trees;
  for (uint32_t bag = 0; bag < elimination.size(); ++bag)
    for (Var var : elimination.bag(bag).first(
             bag + 1 < elimination.size() ? 1 : elimination.bag(bag).size())) {
      if (var >= num_vars) continue;
      leaves.clear();
      for (Lit lit : {positive(var), negative(var)})
        leaves.insert(leaves.end(), occurs[lit].begin(), occurs[lit].end());
      trees.clear();
      for (uint32_t leaf : leaves) trees.push_back(dtree.tree_of(leaf));
      std::ranges::sort(trees);
      trees.erase(std::unique(trees.begin(), trees.end()), trees.end());
      // Joined trees queue up again, which keeps the dtree balanced.
      for (size_t next = 0; next + 1 < trees.size(); next += 2)
        trees.push_back(dtree.join(trees[next], trees[next + 1]));
      for (uint32_t leaf : leaves)
        node_of[var] = std::max(node_of[var], dtree.lowest_common_node(leaves[0], leaf));
      meter.charge(20 * leaves.size());
    }
  const std::vector<uint32_t> depths = dtree.depths();
  for (uint32_t& node : node_of) node = depths[node];
  return node_of;
}

}  // namespace satcount
