// Variables ordered by how often they took part in recent conflicts (exponential VSIDS).
#pragma once

#include "base/literal.hpp"
#include "base/random.hpp"

namespace satcount {

class ActivityHeap {
 public:
  void resize(size_t num_vars) {
    activity_.resize(num_vars, 0);
    position_.resize(num_vars, absent);
  }

  bool empty() const { return heap_.empty(); }
  Var top() const { return heap_[0]; }
  double activity(Var var) const { return activity_[var]; }

  void insert(Var var) {
    if (position_[var] != absent) return;
    heap_.push_back(var);
    sift_up(static_cast<uint32_t>(heap_.size() - 1));
  }

  void pop() {
    position_[heap_[0]] = absent;
    const Var last = heap_.back();
    heap_.pop_back();
    if (!heap_.empty()) sift_down(last);
  }

  void clear() {
    for (Var var : heap_) position_[var] = absent;
    heap_.clear();
  }

  // `weight` is in units of one conflict that happens now.
  void bump(Var var, double weight = 1) {
    activity_[var] += weight * increment_;
    if (position_[var] != absent) sift_up(position_[var]);
  }

  // Forgets all conflicts, for an order at random.
  void shuffle(Random& random) {
    increment_ = 1;
    for (double& activity : activity_) activity = random.unit();
    for (uint32_t position = 0; position < heap_.size(); ++position) sift_up(position);
  }

  void decay(double factor) {
    increment_ /= factor;
    if (increment_ < rescale_at) return;
    for (double& activity : activity_) activity /= rescale_at;
    increment_ /= rescale_at;
  }

 private:
  static constexpr uint32_t absent = UINT32_MAX;
  static constexpr double rescale_at = 1e150;

  void place(Var var, uint32_t position) {
    heap_[position] = var;
    position_[var] = position;
  }

  void sift_up(uint32_t position) {
    const Var var = heap_[position];
    for (; position > 0; position = (position - 1) / 2) {
      const Var parent = heap_[(position - 1) / 2];
      if (activity_[parent] >= activity_[var]) break;
      place(parent, position);
    }
    place(var, position);
  }

  // Puts `var` into the hole at the root.
  void sift_down(Var var) {
    uint32_t position = 0;
    for (uint32_t child = 1; child < heap_.size(); child = 2 * position + 1) {
      if (child + 1 < heap_.size()) child += activity_[heap_[child + 1]] > activity_[heap_[child]];
      if (activity_[heap_[child]] <= activity_[var]) break;
      place(heap_[child], position);
      position = child;
    }
    place(var, position);
  }

  std::vector<double> activity_;
  std::vector<Var> heap_;
  std::vector<uint32_t> position_;
  double increment_ = 1;
};

}  // namespace satcount
