// A network in which some variables are chosen, to make the sum over the others largest.
#pragma once

#include "network/network.hpp"
#include "relax/log_table.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// A place among its states for each variable.
using States = std::vector<uint32_t>;

struct ChoiceNetwork {
  // In the order of elimination. A hidden variable takes its best state for each term of the sum.
  enum Kind : uint8_t { hidden, summed, chosen };

  Network network;
  std::vector<uint8_t> kinds;
  std::vector<Factor<double>> logs;  // the network's factors; see log_table.hpp
  // In bits. The rounding of a sum of an entry from each table, and what a search lets pass as a
  // tie, come to less than this.
  double margin = 0;
  static constexpr double tie = 1e-12;

  ChoiceNetwork(Network network, std::vector<uint8_t> kinds, Meter& meter);
  // With a table for each clause and each weight. The problem must have no XOR rows.
  static ChoiceNetwork of_problem(const Problem& problem, Meter& meter);

  size_t num_vars() const { return kinds.size(); }
  size_t size_of(uint32_t var) const { return network.size_of(var); }
  double entry(const Factor<double>& table, const States& states) const {
    size_t index = 0;
    for (uint32_t var : table.scope) index = index * size_of(var) + states[var];
    return table.entries[index];
  }
};

}  // namespace satcount
