// A product of tables over variables with any number of states.
#pragma once

#include <span>

#include "base/meter.hpp"
#include "base/wide_float.hpp"

namespace satcount {

template <class Number>
struct Factor {
  std::vector<uint32_t> scope;  // the last variable changes fastest
  std::vector<Number> entries;
};

struct Network {
  // For each variable, the states that it can still take. The tables are indexed by place in these.
  std::vector<std::vector<uint32_t>> states;
  std::vector<Factor<WideFloat>> factors;

  Network() = default;
  // The first `num_conditional` tables have each row divided by its sum. No entry may be negative.
  Network(const std::vector<uint32_t>& sizes, const std::vector<std::vector<uint32_t>>& scopes,
          std::span<const double> entries, size_t num_conditional, Meter& meter);

  size_t size_of(uint32_t var) const { return states[var].size(); }
  // Drops the states that some table rules out, and takes variables with one state out of scopes.
  void prune(Meter& meter);
};

}  // namespace satcount
