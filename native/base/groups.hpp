// A fixed list of items for each key, in one array (compressed sparse rows).
#pragma once

#include <numeric>

#include "base/clause_list.hpp"
#include "base/meter.hpp"

namespace satcount {

template <class T>
class Groups {
 public:
  Groups() = default;

  // `list(emit)` calls `emit(key, item)` for every item. It runs twice: to count, then to fill.
  template <class Lister>
  Groups(size_t num_keys, Lister&& list) : starts_(num_keys + 2, 0) {
    list([&](size_t key, const T&) { ++starts_[key + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    list([&](size_t key, const T& item) { items_[starts_[key + 1]++] = item; });
    starts_.pop_back();
  }

  size_t size() const { return starts_.size() - 1; }
  size_t num_items() const { return items_.size(); }
  std::span<const T> operator[](size_t key) const {
    return {items_.data() + starts_[key], items_.data() + starts_[key + 1]};
  }
  std::span<const T> operator[](Lit lit) const { return (*this)[size_t{lit.code()}]; }

 private:
  std::vector<uint32_t> starts_{0};
  std::vector<T> items_;
};

// For each literal, the indices of the clauses that hold it, in increasing order.
inline Groups<uint32_t> occurrences(const ClauseList& clauses, size_t num_vars, Meter& meter) {
  return Groups<uint32_t>(2 * num_vars, [&](auto&& emit) {
    for (uint32_t index = 0; index < clauses.size(); ++index) {
      for (Lit lit : clauses[index]) emit(lit.code(), index);
      meter.charge(1 + clauses[index].size() / 2);
    }
  });
}

}  // namespace satcount
