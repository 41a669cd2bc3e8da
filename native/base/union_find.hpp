// Disjoint sets with path halving.
#pragma once

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace satcount {

class UnionFind {
 public:
  explicit UnionFind(size_t size) : parent_(size) { std::iota(parent_.begin(), parent_.end(), 0u); }

  uint32_t find(uint32_t item) {
    while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
    return item;
  }

  // The least member names its set.
  void unite(uint32_t left, uint32_t right) {
    left = find(left);
    right = find(right);
    if (left > right) std::swap(left, right);
    parent_[right] = left;
  }

 private:
  std::vector<uint32_t> parent_;
};

}  // namespace satcount
