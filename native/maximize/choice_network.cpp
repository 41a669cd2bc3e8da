#include "maximize/choice_network.hpp"

#include "relax/mini_buckets.hpp"

namespace satcount {

ChoiceNetwork::ChoiceNetwork(Network given, std::vector<uint8_t> given_kinds, Meter& meter)
    : network(std::move(given)), kinds(std::move(given_kinds)) {
  // With a table for every variable, no later step has to look for those without.
  std::vector<bool> has_table(num_vars());
  for (const auto& factor : network.factors)
    for (uint32_t var : factor.scope) has_table[var] = true;
  for (uint32_t var = 0; var < num_vars(); ++var)
    if (!has_table[var] && size_of(var) > 1)
      network.factors.push_back({{var}, std::vector(size_of(var), WideFloat(1))});

  double magnitude = 1, steps = 0;
  for (const auto& factor : network.factors) {
    Factor<double>& table = logs.emplace_back(Factor<double>{factor.scope, {}});
    double largest = 0;
    for (const WideFloat& value : factor.entries) {
      table.entries.push_back(value.is_zero() ? log_zero : value.log2());
      if (!value.is_zero()) largest = std::max(largest, std::abs(table.entries.back()));
    }
    magnitude += largest;
    steps += 2 + static_cast<double>(factor.scope.size());
    meter.charge(4 * factor.entries.size());
  }
  for (const auto& states : network.states) {
    magnitude += std::log2(static_cast<double>(states.size()));
    steps += static_cast<double>(states.size());
  }
  margin = steps * (tie + 0x1p-51 * magnitude);
}

ChoiceNetwork ChoiceNetwork::of_problem(const Problem& given, Meter& meter) {
  const Problem problem = with_short_clauses(given, meter);
  Network network;
  network.states.assign(problem.num_vars(), {0, 1});
  std::vector<uint8_t> kinds;
  for (Var var = 0; var < problem.num_vars(); ++var) {
    const Variable& variable = problem.vars[var];
    kinds.push_back(problem.is_chosen(var)          ? chosen
                    : variable.role == Role::hidden ? hidden
                                                    : summed);
    if (!variable.is_weighted()) continue;
    const Weight& weight = problem.weights[variable.weight];
    network.factors.push_back({{var}, {weight.negative.to_float(), weight.positive.to_float()}});
  }
  for (Lits clause : problem.clauses) {
    Factor<WideFloat> factor{{}, std::vector(size_t{1} << clause.size(), WideFloat(1))};
    size_t falsifying = 0;
    for (Lit lit : clause) {
      factor.scope.push_back(lit.var());
      falsifying = 2 * falsifying + lit.negative();
    }
    factor.entries[falsifying] = 0;
    network.factors.push_back(std::move(factor));
  }
  if (problem.unsatisfiable) network.factors.push_back({{}, {WideFloat()}});
  return {std::move(network), std::move(kinds), meter};
}

}  // namespace satcount
