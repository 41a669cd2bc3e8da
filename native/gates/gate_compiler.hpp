// Builds the BDDs of a formula of gates under several orders side by side. All take the gates in
// the same sequence, so the one that got furthest for its ticks gets most of the time.
#pragma once

#include <array>
#include <memory>

#include "gates/module_bdds.hpp"

namespace satcount {

class GateCompiler {
 public:
  // Each other order gets this share of the ticks of the leading one.
  GateCompiler(const GateGraph& graph, double rival_share, Meter& meter)
      : graph_(graph), rival_share_(rival_share), meter_(meter) {}

  // True once one is complete.
  bool run(uint64_t budget) {
    for (const uint64_t until = meter_.after(budget); !result_ && !meter_.reached(until);) {
      const size_t next = choose();
      const uint64_t before = meter_.ticks();
      if (!attempts_[next])
        attempts_[next] =
            std::make_unique<ModuleBdds>(graph_, static_cast<GateOrder>(next), meter_);
      if (attempts_[next]->run(std::min(until - before, first_ticks / 4 + ticks_[next] / 8)))
        result_ = std::move(attempts_[next]);
      ticks_[next] += meter_.ticks() - before;
    }
    if (result_) attempts_ = {};
    return result_ != nullptr;
  }

  std::unique_ptr<ModuleBdds> take() { return std::move(result_); }
  double progress() const { return attempts_[leader_] ? attempts_[leader_]->progress() : 0; }
  size_t bytes() const {
    size_t total = 0;
    for (const auto& attempt : attempts_) total += attempt ? attempt->bytes() : 0;
    return total;
  }

 private:
  static constexpr size_t num_orders = 4;
  static constexpr uint64_t first_ticks = 100'000;

  size_t choose() {
    if (ticks_[leader_] < first_ticks && !attempts_[0]) return leader_;
    for (size_t other = 0; other < num_orders; ++other) {
      if (!attempts_[other]) return other;
      if (attempts_[other]->is_ahead_of(*attempts_[leader_])) leader_ = other;
    }
    const auto behind = std::ranges::min_element(ticks_);
    const bool is_due =
        static_cast<double>(*behind) < rival_share_ * static_cast<double>(ticks_[leader_]);
    return is_due ? static_cast<size_t>(behind - ticks_.begin()) : leader_;
  }

  const GateGraph& graph_;
  const double rival_share_;
  Meter& meter_;
  std::array<std::unique_ptr<ModuleBdds>, num_orders> attempts_;
  std::array<uint64_t, num_orders> ticks_{};
  size_t leader_ = static_cast<size_t>(GateOrder::most_used_first);
  std::unique_ptr<ModuleBdds> result_;
};

}  // namespace satcount
