// An encoding is recognised by what it computes, not by its shape. The clauses that share hidden
// variables become one BDD over their other variables, and that is tested for symmetry.

#include <numeric>

#include "base/groups.hpp"
#include "base/union_find.hpp"
#include "bdd/projection.hpp"
#include "constraints/constraints.hpp"
#include "sat/solver.hpp"

namespace satcount {

namespace {

// The variables below `num_inputs` are in the support, and the others are hidden.
struct Encoding {
  ClauseList clauses;
  Var num_inputs = 0, num_vars = 0;
};

// For each hidden variable a literal, such that no clause has two of them.
std::optional<std::vector<Lit>> horn_heads(const Encoding& encoding, uint64_t until, Meter& meter) {
  Solver solver(encoding.num_vars, meter);
  for (Lits clause : encoding.clauses)
    for (size_t one = 0; one < clause.size(); ++one) {
      if (meter.reached(until)) return std::nullopt;
      for (size_t other = 0; other < one; ++other)
        if (std::min(clause[one], clause[other]).var() >= encoding.num_inputs)
          solver.add_clause({~clause[one], ~clause[other]});
    }
  if (solver.solve({}, {.ticks = until}) != Status::satisfiable) return std::nullopt;
  std::vector<Lit> heads;
  for (Var var = 0; var < encoding.num_vars; ++var) heads.push_back(solver.true_literal(var));
  return heads;
}

// Unit propagation, for all inputs at once: Horn clauses have a model just if their least one is.
// Input i is at level i. Nothing if a rule depends on itself, or the meter reached `until`.
std::optional<Bdd::Ref> by_propagation(const Encoding& encoding, const std::vector<Lit>& heads,
                                       Bdd& bdd, uint64_t until, Meter& meter) {
  const auto is_hidden = [&](Lit lit) { return lit.var() >= encoding.num_inputs; };
  const Groups<uint32_t> holders = occurrences(encoding.clauses, encoding.num_vars, meter);
  std::vector<uint32_t> open_premises(encoding.clauses.size()), ready;
  std::vector<size_t> open_rules(encoding.num_vars);
  for (Var var = encoding.num_inputs; var < encoding.num_vars; ++var) {
    open_rules[var] = holders[heads[var]].size();
    for (uint32_t index : holders[~heads[var]]) open_premises[index] += open_rules[var] > 0;
  }
  for (uint32_t index = 0; index < open_premises.size(); ++index)
    if (open_premises[index] == 0) ready.push_back(index);

  // The inputs under which each head is derived, and those under which a clause without one fails.
  std::vector<Bdd::Ref> derived(encoding.num_vars, Bdd::zero);
  Bdd::Ref failing = Bdd::zero;
  for (size_t done = 0; done < ready.size(); ++done) {
    std::optional<Bdd::Ref> body = Bdd::one;
    Var head = no_var;
    for (Lit lit : encoding.clauses[ready[done]]) {
      if (is_hidden(lit) && lit == heads[lit.var()]) {
        head = lit.var();
        continue;
      }
      const Bdd::Ref premise = is_hidden(lit) ? derived[lit.var()] : bdd.literal(~lit);
      if (!(body = bdd.conjoin(*body, premise, std::nullopt, until))) return std::nullopt;
    }
    Bdd::Ref& target = head == no_var ? failing : derived[head];
    if (!(body = bdd.disjoin(target, *body, until))) return std::nullopt;
    target = *body;
    if (head != no_var && --open_rules[head] == 0)
      for (uint32_t index : holders[~heads[head]])
        if (--open_premises[index] == 0) ready.push_back(index);
  }
  return ready.size() == encoding.clauses.size() ? std::optional(failing) : std::nullopt;
}

// The sign under which each variable makes the function more often true, if it is monotone.
std::vector<Lit> signs_of(const Bdd& bdd, Bdd::Ref root, Var num_inputs, Meter& meter) {
  std::vector<uint8_t> is_reached(root + 1);
  is_reached[root] = true;
  for (Bdd::Ref ref = root; ref > Bdd::one; --ref)
    if (is_reached[ref]) is_reached[bdd[ref].low] = is_reached[bdd[ref].high] = true;
  // The shares of true and of false, since either may be too near 1 to compare.
  std::vector<std::pair<WideFloat, WideFloat>> shares(std::max(root, Bdd::one) + 1);
  shares[Bdd::zero] = {0, 1};
  shares[Bdd::one] = {1, 0};
  std::vector<Lit> signs;
  for (Var var = 0; var < num_inputs; ++var) signs.push_back(positive(var));
  for (Bdd::Ref ref = Bdd::one + 1; ref <= root; ++ref) {
    if (!is_reached[ref]) continue;
    const auto &low = shares[bdd[ref].low], &high = shares[bdd[ref].high];
    shares[ref] = {(low.first + high.first) * 0.5, (low.second + high.second) * 0.5};
    signs[bdd[ref].level] = {bdd[ref].level, high.first * low.second < low.first * high.second};
  }
  meter.charge(2 * root);
  return signs;
}

// The function as bounds on the number of these literals that are true, if it is that.
std::optional<Linear> as_cardinality(const Bdd& bdd, Bdd::Ref root, Bdd::Ref accepting,
                                     const std::vector<Lit>& lits, Meter& meter) {
  std::vector<Bdd::Ref> by_count{root}, next;
  for (Lit lit : lits) {
    next.clear();
    for (Bdd::Ref ref : by_count) {
      const Bdd::Node node = bdd[ref].level == lit.var() ? bdd[ref] : Bdd::Node{0, ref, ref};
      const Bdd::Ref off = lit.negative() ? node.high : node.low;
      if (next.empty()) next.push_back(off);
      if (next.back() != off) return std::nullopt;
      next.push_back(lit.negative() ? node.low : node.high);
    }
    meter.charge(next.size());
    std::swap(by_count, next);
  }
  const auto first = std::ranges::find(by_count, accepting);
  const auto end = std::find(first, by_count.end(), accepting ^ 1);
  if (std::find(end, by_count.end(), accepting) != by_count.end()) return std::nullopt;
  Linear linear{{}, first - by_count.begin(), end - by_count.begin() - 1};
  for (Lit lit : lits) linear.terms.emplace_back(1, lit);
  return linear;
}

std::optional<Linear> as_cardinality(const Bdd& bdd, Bdd::Ref root, Bdd::Ref accepting,
                                     Var num_inputs, Meter& meter) {
  std::vector<Lit> lits = signs_of(bdd, root, num_inputs, meter);
  if (auto linear = as_cardinality(bdd, root, accepting, lits, meter)) return linear;
  for (Lit& lit : lits) lit = positive(lit.var());
  return as_cardinality(bdd, root, accepting, lits, meter);
}

std::optional<Linear> recognise(const Encoding& encoding, uint64_t until, Meter& meter) {
  if (const auto heads = horn_heads(encoding, until, meter)) {
    Bdd bdd(encoding.num_inputs, meter);
    if (const auto failing = by_propagation(encoding, *heads, bdd, until, meter))
      return as_cardinality(bdd, *failing, Bdd::zero, encoding.num_inputs, meter);
  }
  if (meter.reached(until)) return std::nullopt;
  Problem problem;
  problem.clauses = encoding.clauses;
  problem.vars.resize(encoding.num_vars);
  for (Var var = 0; var < encoding.num_inputs; ++var) problem.vars[var].role = Role::support;
  Projection projection(problem, 30, meter);
  if (meter.reached(until) || !projection.run(until - meter.ticks())) return std::nullopt;
  // A symmetric function is the same in any order, so the inputs can be renumbered by their levels.
  std::vector<Var> inputs;
  Bdd copy(encoding.num_inputs, meter);
  const Bdd::Ref root = projection.copy_into(copy, inputs);
  std::optional<Linear> linear = as_cardinality(copy, root, Bdd::one, encoding.num_inputs, meter);
  if (linear)
    for (auto& [weight, lit] : linear->terms) lit = {inputs[lit.var()], lit.negative()};
  return linear;
}

}  // namespace

bool recover_cardinalities(Constraints& constraints, uint64_t budget, Meter& meter) {
  constexpr size_t fewest_inputs = 4;
  const Var size = constraints.num_vars();
  const auto is_hidden = [&](Lit lit) { return constraints.roles[lit.var()] == Role::hidden; };
  if (std::ranges::count(constraints.roles, Role::hidden) == 0) return true;

  // The group of `size` has the hidden variables that more than clauses depend on.
  UnionFind groups(size + 1);
  for (const Linear& linear : constraints.linears)
    for (auto [weight, lit] : linear.terms)
      if (is_hidden(lit)) groups.unite(size, lit.var());
  for (const Xor& row : constraints.xors)
    for (Var var : row.vars)
      if (is_hidden(positive(var))) groups.unite(size, var);
  std::vector<Var> some_hidden;
  for (Lits clause : constraints.clauses) {
    Var& first = some_hidden.emplace_back(size);
    for (Lit lit : clause)
      if (is_hidden(lit)) groups.unite(first = first == size ? lit.var() : first, lit.var());
    meter.charge(2 * clause.size());
  }
  const Groups<uint32_t> clauses_of(size + 1, [&](auto&& emit) {
    for (uint32_t index = 0; index < some_hidden.size(); ++index)
      emit(groups.find(some_hidden[index]), index);
  });

  const uint64_t until = meter.after(budget);
  ClauseList kept;
  std::vector<Var> number(size);
  for (size_t group = 0; group <= size; ++group) {
    std::vector<Var> vars;
    for (uint32_t index : clauses_of[group])
      for (Lit lit : constraints.clauses[index]) vars.push_back(lit.var());
    meter.charge(1 + 4 * vars.size());
    std::ranges::sort(vars, {}, [&](Var var) { return std::pair(is_hidden(positive(var)), var); });
    vars.erase(std::unique(vars.begin(), vars.end()), vars.end());
    Encoding encoding;
    for (Var var : vars) {
      number[var] = encoding.num_vars++;
      encoding.num_inputs += !is_hidden(positive(var));
    }
    std::optional<Linear> linear;
    if (encoding.num_inputs >= fewest_inputs && group != groups.find(size) &&
        !meter.reached(until)) {
      for (uint32_t index : clauses_of[group]) encoding.clauses.add(constraints.clauses[index]);
      encoding.clauses.rename([&](Lit lit) { return Lit(number[lit.var()], lit.negative()); });
      linear = recognise(encoding, until, meter);
    }
    if (!linear) {
      for (uint32_t index : clauses_of[group]) kept.add(constraints.clauses[index]);
      continue;
    }
    for (auto& [weight, lit] : linear->terms) lit = {vars[lit.var()], lit.negative()};
    constraints.linears.push_back(std::move(*linear));
    // Nothing mentions its hidden variables any more, so they may as well be fixed.
    for (Var var : std::span(vars).subspan(encoding.num_inputs)) kept.add({negative(var)});
  }
  constraints.clauses = std::move(kept);
  return !meter.reached(until);
}

}  // namespace satcount
