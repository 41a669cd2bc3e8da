// From the user's numbering to a Problem.
#include <algorithm>

#include "parse/number.hpp"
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

// Returns the number of counted variables that have a weight listed.
int64_t load_weights(const Source& source, const Numbering& number, Problem& problem,
                     Meter& meter) {
  struct Listed {
    Var var;
    Rational by_sign[2];
  };
  std::vector<Listed> listed;
  std::string_view texts = source.weights;
  for (int32_t literal : source.weighted_literals) {
    Rational value = take_stored_weight(texts, meter);
    const Lit lit = number(literal);
    Variable& variable = problem.vars[lit.var()];
    if (variable.role == Role::hidden) continue;
    if (!variable.is_weighted()) {
      variable.weight = static_cast<uint32_t>(listed.size());
      listed.push_back({lit.var(), {}});
    }
    listed[variable.weight].by_sign[lit.negative()] = std::move(value);
  }

  for (auto& [var, by_sign] : listed) {
    auto [yes, no, denominator] = over_one_denominator(by_sign[0], by_sign[1], meter);
    const Weight& weight = problem.weights.emplace_back(Weight{std::move(yes), std::move(no)});
    problem.denominators.push_back(std::move(denominator));
    for (Lit lit : {positive(var), negative(var)}) {
      if (!weight.of(lit.negative()).is_zero()) continue;
      problem.clauses.add({~lit});
      problem.cut_zero_weights = true;
    }
  }
  return static_cast<int64_t>(listed.size());
}

}  // namespace

Problem load(const Source& source, Meter& meter) {
  Numbering number(source.num_vars);
  for (auto literals : {source.clauses, source.xors, source.assumed, source.weighted_literals})
    number.add(literals, meter);

  Problem problem;
  const int64_t num_counted =
      source.shown ? static_cast<int64_t>(source.shown->size()) : source.num_vars;
  problem.doublings = num_counted;
  std::span<const int32_t> later_shown = source.shown.value_or(std::span<const int32_t>());
  for (uint32_t name : number.close()) {
    while (!later_shown.empty() && later_shown[0] < static_cast<int32_t>(name))
      later_shown = later_shown.subspan(1);
    const bool counted =
        !source.shown || (!later_shown.empty() && later_shown[0] == static_cast<int32_t>(name));
    problem.vars.push_back({name, counted ? Role::support : Role::hidden});
    problem.doublings -= counted;
    meter.charge(1);
  }

  load_clauses(source.clauses, number, problem, meter);
  load_xors(source.xors, number, problem, meter);
  for (int32_t literal : source.assumed) problem.clauses.add({number(literal)});
  const int64_t num_listed = load_weights(source, number, problem, meter);
  if (source.unlisted_weigh_half) problem.doublings -= num_counted - num_listed;
  normalise(problem, meter);
  return problem;
}

}  // namespace satcount
