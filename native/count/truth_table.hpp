// The truth table of a small component, which is far cheaper than searching it.
#pragma once

#include <array>

#include "count/component.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class TruthTable {
 public:
  static constexpr size_t most_vars = 14, most_weighted = 6;

  TruthTable(std::span<const Variable> vars, Meter& meter)
      : vars_(vars), meter_(meter), position_(vars.size()) {}

  // False if the component has too many weighted variables, or no model.
  bool fill(const Component& component);

  std::span<const Var> weighted() const { return weighted_; }
  // For each assignment to the weighted variables, with the first as the lowest bit: how many
  // assignments to the other visible variables extend it to a model.
  std::span<const uint32_t> counts() const {
    return {counts_.data(), size_t{1} << weighted_.size()};
  }

 private:
  const std::span<const Variable> vars_;
  Meter& meter_;
  std::vector<uint8_t> position_;
  std::vector<Var> weighted_;
  std::array<uint32_t, 1 << most_weighted> counts_{};
  std::array<uint64_t, (1 << most_vars) / 64> table_{};
};

}  // namespace satcount
