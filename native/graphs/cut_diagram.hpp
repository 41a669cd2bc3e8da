// The diagram of the failures that cut the terminals apart. Variable i + 1 says that link i fails.
#pragma once

#include "graphs/sweep.hpp"
#include "layered/builder.hpp"

namespace satcount {

class CutDiagram : public DiagramBuilder {
 public:
  // The sweep must fit.
  CutDiagram(const Sweep& sweep, std::span<const int32_t> assumed, Meter& meter)
      : DiagramBuilder(meter),
        sweep_(sweep),
        is_ruled_out_(sweep.size()),
        state_(sweep.words()),
        cut_(sweep.words(), ~uint64_t{0}) {
    words_ = sweep.words();
    for (size_t step = 0; step < sweep.size(); ++step)
      outlook_.push_back({sweep.log_states(step), 2});
    for (int32_t literal : assumed)
      is_ruled_out_[Lit(static_cast<Var>(std::abs(literal) - 1), literal > 0)] = true;
  }

 private:
  std::vector<Label> start_layer(size_t index) override {
    const auto name = static_cast<int32_t>(sweep_.link(step_ = index) + 1);
    return {{name}, {-name}};
  }

  void expand(const uint64_t* state) override {
    for (bool works : {false, true}) {
      if (is_ruled_out_[Lit(sweep_.link(step_), works)]) continue;
      for (size_t word = 0; word < words_; ++word) state_[word] = state[word];
      const auto outcome =
          state[0] == cut_[0] ? Sweep::Outcome::cut : sweep_.take(step_, works, state_.data());
      if (outcome != Sweep::Outcome::joined)
        add_edge(works, outcome == Sweep::Outcome::cut ? cut_.data() : state_.data());
    }
    meter_.charge(2 * words_);
  }

  const Sweep& sweep_;
  LitMap<uint8_t> is_ruled_out_;
  size_t step_ = 0;
  std::vector<uint64_t> state_;
  const std::vector<uint64_t> cut_;  // no open state starts with this word
};

}  // namespace satcount
