#include "simplify/problem.hpp"

#include <algorithm>

#include "base/union_find.hpp"
#include "xor/rows.hpp"

namespace satcount {

size_t Problem::num_literals() const {
  size_t total = clauses.num_literals();
  for (const Xor& row : xors) total += row.vars.size();
  return total;
}

std::vector<Var> Problem::with_role(Role role) const {
  std::vector<Var> found;
  for (Var var = 0; var < num_vars(); ++var)
    if (vars[var].role == role) found.push_back(var);
  return found;
}

size_t Problem::count_role(Role role) const {
  return static_cast<size_t>(std::ranges::count(vars, role, &Variable::role));
}

void Problem::demote(Var var, Role role) {
  if (vars[var].role == Role::support) determined.push_back(vars[var].name);
  vars[var].role = role;
  if (role == Role::hidden) vars[var].weight = Variable::unweighted;
}

bool Problem::is_weighted() const { return std::ranges::any_of(vars, &Variable::is_weighted); }

bool Problem::is_signed() const {
  return std::ranges::any_of(numerators, &Gaussian::is_signed) ||
         std::ranges::any_of(vars, [&](const Variable& variable) {
           return variable.is_weighted() && (weights[variable.weight].positive.is_signed() ||
                                             weights[variable.weight].negative.is_signed());
         });
}

bool Problem::has_complex_weight() const {
  return std::ranges::any_of(vars, [&](const Variable& variable) {
    return variable.is_weighted() && !(weights[variable.weight].positive.is_real() &&
                                       weights[variable.weight].negative.is_real());
  });
}

uint64_t Problem::weight_bits() const {
  uint64_t above = 0, below = 0;
  for (const Gaussian& factor : numerators) above += factor.bit_length();
  for (const Integer& factor : denominators) below += factor.bit_length();
  for (const Variable& variable : vars)
    if (variable.is_weighted())
      above += std::max(weights[variable.weight].positive.bit_length(),
                        weights[variable.weight].negative.bit_length());
  return std::max(above, below);
}

WideFloat Problem::float_factor() const {
  WideFloat factor(1, doublings);
  for (const Gaussian& numerator : numerators) factor *= numerator.to_float();
  for (const Integer& denominator : denominators) factor /= denominator.to_float();
  return factor;
}

bool Problem::is_well_formed() const {
  std::vector<size_t> last_seen(num_vars());
  size_t constraint = 0;
  const auto is_new = [&](Var var) {
    return var < num_vars() && std::exchange(last_seen[var], constraint) != constraint;
  };
  for (const ClauseList* list : {&clauses, &implied})
    for (size_t index = 0; index < list->size(); ++index) {
      ++constraint;
      if (!std::ranges::all_of((*list)[index], is_new, &Lit::var)) return false;
    }
  for (const Xor& row : xors) {
    ++constraint;
    if (!std::ranges::all_of(row.vars, is_new)) return false;
  }
  return std::ranges::all_of(vars, [&](const Variable& variable) {
    return !variable.is_weighted() ||
           (variable.weight < weights.size() && variable.role != Role::hidden);
  });
}

WideFloat Problem::most_weight_of(Var var) const {
  const Weight& weight = vars[var].is_weighted() ? weights[vars[var].weight] : Weight();
  const WideFloat yes = weight.positive.to_float(), no = weight.negative.to_float();
  return vars[var].role == Role::support && !is_chosen(var) ? yes + no : std::max(yes, no);
}

WideFloat Problem::most_weight() const {
  WideFloat total = 1;
  for (Var var = 0; var < num_vars(); ++var) total *= most_weight_of(var);
  return total;
}

WideFloat Problem::least_weight() const {
  WideFloat total = 1;
  for (const Variable& variable : vars)
    if (variable.is_weighted())
      total *= std::min(weights[variable.weight].positive.to_float(),
                        weights[variable.weight].negative.to_float());
  return total;
}

void blast_rows(Problem& problem, Meter& meter) {
  for (const Xor& row : std::exchange(problem.xors, {})) {
    const bool has_hidden = std::ranges::any_of(
        row.vars, [&](Var var) { return problem.vars[var].role == Role::hidden; });
    blast(row, problem.clauses, [&] {
      problem.vars.push_back({0, has_hidden ? Role::hidden : Role::defined});
      return problem.num_vars() - 1;
    });
    meter.charge(20 * row.vars.size());
  }
}

namespace {

struct Components {
  UnionFind sets;
  std::vector<uint32_t> sizes;  // by root
  std::vector<Var> roots;       // smallest first
};

Components find_components(const Problem& problem, Meter& meter) {
  Components found{UnionFind(problem.num_vars()), std::vector<uint32_t>(problem.num_vars()), {}};
  auto& [sets, sizes, roots] = found;
  for (Lits clause : problem.clauses) {
    for (Lit lit : clause) sets.unite(clause[0].var(), lit.var());
    meter.charge(2 * clause.size());
  }
  for (const Xor& row : problem.xors)
    for (Var var : row.vars) sets.unite(row.vars[0], var);
  for (Var var = 0; var < problem.num_vars(); ++var) ++sizes[sets.find(var)];
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (sizes[var]) roots.push_back(var);
  std::ranges::stable_sort(roots, {}, [&](Var root) { return found.sizes[root]; });
  return found;
}

}  // namespace

std::vector<uint32_t> component_sizes(const Problem& problem, Meter& meter) {
  const Components found = find_components(problem, meter);
  std::vector<uint32_t> sizes;
  for (Var root : found.roots) sizes.push_back(found.sizes[root]);
  return sizes;
}

std::vector<Problem> split_components(const Problem& problem, const std::vector<size_t>& cuts,
                                      Meter& meter) {
  auto [sets, sizes, roots] = find_components(problem, meter);
  std::vector<uint32_t> part_of(problem.num_vars());
  for (size_t index = 0; index < roots.size(); ++index)
    part_of[roots[index]] =
        static_cast<uint32_t>(std::ranges::upper_bound(cuts, index) - cuts.begin());

  std::vector<Problem> parts(cuts.size() + 1);
  std::vector<Var> renamed(problem.num_vars());
  for (Var var = 0; var < problem.num_vars(); ++var) {
    Problem& part = parts[part_of[var] = part_of[sets.find(var)]];
    renamed[var] = part.num_vars();
    Variable& copy = part.vars.emplace_back(problem.vars[var]);
    meter.charge(4);
    if (!copy.is_weighted()) continue;
    part.weights.push_back(problem.weights[copy.weight]);
    copy.weight = static_cast<uint32_t>(part.weights.size() - 1);
  }
  for (ClauseList Problem::* list : {&Problem::clauses, &Problem::implied})
    for (Lits clause : problem.*list) {
      const uint32_t part = part_of[clause[0].var()];
      if (std::ranges::any_of(clause, [&](Lit lit) { return part_of[lit.var()] != part; }))
        continue;
      for (Lit lit : clause) (parts[part].*list).push({renamed[lit.var()], lit.negative()});
      (parts[part].*list).close();
      meter.charge(2 * clause.size());
    }
  for (Xor row : problem.xors) {
    Problem& part = parts[part_of[row.vars[0]]];
    for (Var& var : row.vars) var = renamed[var];
    part.xors.push_back(std::move(row));
  }
  return parts;
}

}  // namespace satcount
