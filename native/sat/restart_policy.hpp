// When to restart. The search alternates between two modes (Oh 2015): a focused one that restarts
// whenever recent learnt clauses are worse than usual, and a stable one that follows Luby's
// sequence.
#pragma once

#include <algorithm>
#include <cstdint>

namespace satcount {

class RestartPolicy {
 public:
  bool stable() const { return stable_; }

  void on_conflict(uint32_t glue) {
    ++conflicts_;
    ++since_restart_;
    // Until an average has seen a full window it is the plain mean, so it has no start-up bias.
    const double mean_rate = 1.0 / static_cast<double>(conflicts_);
    fast_glue_ += (glue - fast_glue_) * std::max(mean_rate, 1.0 / 32);
    slow_glue_ += (glue - slow_glue_) * std::max(mean_rate, 1.0 / 8192);
  }

  bool due() const {
    if (conflicts_ >= next_switch_) return true;
    if (stable_) return since_restart_ >= luby_unit * luby_value_;
    return since_restart_ >= least_interval && fast_glue_ > 1.1 * slow_glue_;
  }

  void on_restart() {
    since_restart_ = 0;
    if (stable_) advance_luby();
    if (conflicts_ < next_switch_) return;
    stable_ = !stable_;
    if (!stable_) mode_length_ += mode_length_ / 2;
    next_switch_ = conflicts_ + mode_length_;
  }

 private:
  static constexpr uint64_t luby_unit = 512;
  static constexpr uint64_t least_interval = 8;

  // Knuth's reluctant doubling.
  void advance_luby() {
    if ((luby_index_ & (~luby_index_ + 1)) == luby_value_) {
      ++luby_index_;
      luby_value_ = 1;
    } else {
      luby_value_ *= 2;
    }
  }

  bool stable_ = false;
  uint64_t conflicts_ = 0, since_restart_ = 0;
  uint64_t mode_length_ = 1000, next_switch_ = 1000;
  uint64_t luby_index_ = 1, luby_value_ = 1;
  double fast_glue_ = 0, slow_glue_ = 0;
};

}  // namespace satcount
