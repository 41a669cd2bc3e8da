// Variable elimination on a network's own tables, and the pass back that gives all marginals.
#pragma once

#include <optional>

#include "network/plan.hpp"

namespace satcount {

// `Number` is double, with a power of two set aside for each table, or the slower WideFloat.
template <class Number>
class Junction {
 public:
  // Marginals and samples need the tables to be kept, and a sum that is not zero.
  Junction(const Network& network, Plan plan, bool keeps_tables, uint64_t seed, Meter& meter);

  // Nothing if a product could fall below the range of `Number`.
  std::optional<WideFloat> sum();
  // No term of the sum has been rounded more often.
  double roundings() const { return roundings_; }
  // For each variable, by place among its states.
  std::vector<std::vector<double>> marginals();
  // Rows of a literal for each state, given the number of each variable's first, and of one past
  // the last variable's.
  std::vector<int32_t> draw(size_t how_many, const std::vector<int32_t>& firsts);

 private:
  using Table = Factor<Number>;

  Table zeros(std::vector<uint32_t> scope) const;
  // Adds each entry of the product of the inputs, over the step's variables, to each output.
  void combine(const Plan::Step& step, std::span<const Table* const> inputs,
               std::span<Table> outputs);
  void store(Table table);
  uint32_t draw_state(const Plan::Step& step, const std::vector<uint32_t>& drawn);

  const Network& network_;
  const Plan plan_;
  const bool keeps_tables_;
  Random random_;
  Meter& meter_;
  std::vector<Table> tables_;
  std::vector<int64_t> spreads_;  // of each table: no entry but 0 is below 2^-spread
  WideFloat scale_ = 1;
  double roundings_ = 0;
};

}  // namespace satcount
