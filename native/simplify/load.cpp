// From the user's numbering to a Problem.
#include <algorithm>

#include "simplify/listed_weights.hpp"
#include "simplify/numbering.hpp"
#include "simplify/problem.hpp"
#include "xor/rows.hpp"

namespace satcount {

namespace {

void load_clauses(std::span<const int32_t> literals, const Numbering& number, Problem& problem,
                  Meter& meter) {
  problem.clauses.reserve(static_cast<size_t>(std::ranges::count(literals, 0)), literals.size());
  LitMap<uint32_t> seen_in(problem.num_vars());
  uint32_t stamp = 1;
  bool tautology = false;
  for (int32_t literal : literals) {
    if (literal != 0) {
      const Lit lit = number(literal);
      tautology |= seen_in[~lit] == stamp;
      if (std::exchange(seen_in[lit], stamp) != stamp) problem.clauses.push(lit);
      continue;
    }
    meter.charge(1 + problem.clauses.open_clause().size());
    if (std::exchange(tautology, false))
      problem.clauses.abandon();
    else
      problem.clauses.close();
    ++stamp;
  }
}

void load_xors(std::span<const int32_t> literals, const Numbering& number, Problem& problem,
               Meter& meter) {
  Xor row{{}, true};
  for (int32_t literal : literals) {
    meter.charge(4);
    if (literal != 0) {
      row.vars.push_back(number(literal).var());
      row.parity ^= literal < 0;
    } else {
      canonicalise(row);
      problem.xors.push_back(std::exchange(row, {{}, true}));
    }
  }
}

void load_weights(ListedWeights listed, Problem& problem) {
  problem.total_weight = listed.total;
  // An unlisted variable that occurs weighs 1 and 1 in the problem, which takes over its doubling.
  problem.doublings = listed.doublings - static_cast<int64_t>(problem.count_role(Role::support)) +
                      std::ssize(listed.pairs);
  for (auto& [var, pair] : listed.pairs) {
    problem.vars[var].weight = static_cast<uint32_t>(problem.weights.size());
    const Weight& weight =
        problem.weights.emplace_back(Weight{std::move(pair.positive), std::move(pair.negative)});
    problem.denominators.push_back(std::move(pair.denominator));
    for (Lit lit : {positive(var), negative(var)}) {
      if (!weight.of(lit.negative()).is_zero()) continue;
      problem.clauses.add({~lit});
      problem.cut_zero_weights = true;
    }
  }
}

}  // namespace

Problem load(const Source& source, Meter& meter) {
  Numbering number(source.num_vars);
  for (auto literals :
       {source.clauses, source.xors, source.assumed, source.weighted_literals, source.chosen})
    number.add(literals, meter);

  Problem problem;
  std::span<const int32_t> later_shown = source.shown.value_or(std::span<const int32_t>());
  for (uint32_t name : number.close()) {
    while (!later_shown.empty() && later_shown[0] < static_cast<int32_t>(name))
      later_shown = later_shown.subspan(1);
    const bool counted =
        !source.shown || (!later_shown.empty() && later_shown[0] == static_cast<int32_t>(name));
    problem.vars.push_back({name, counted ? Role::support : Role::hidden});
    meter.charge(1);
  }

  load_clauses(source.clauses, number, problem, meter);
  load_xors(source.xors, number, problem, meter);
  for (int32_t literal : source.assumed) problem.clauses.add({number(literal)});
  load_weights(ListedWeights(source, number, problem.num_vars(), meter), problem);
  for (int32_t name : source.chosen) {
    Variable& variable = problem.vars[number(name).var()];
    if (!variable.is_weighted()) {
      variable.weight = static_cast<uint32_t>(problem.weights.size());
      problem.weights.emplace_back();
    }
    problem.weights[variable.weight].is_chosen = true;
  }
  normalise(problem, meter);
  return problem;
}

}  // namespace satcount
