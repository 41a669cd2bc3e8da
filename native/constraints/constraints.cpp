#include "constraints/constraints.hpp"

#include <map>

#include "base/groups.hpp"
#include "constraints/csp.hpp"

namespace satcount {

namespace {

Lit from_dimacs(int64_t literal) { return {static_cast<Var>(std::abs(literal) - 1), literal < 0}; }

template <class Visit>
void for_each_row(std::span<const int32_t> flat, Meter& meter, Visit&& visit) {
  std::vector<Lit> row;
  for (int32_t literal : flat) {
    if (literal != 0) {
      row.push_back(from_dimacs(literal));
      continue;
    }
    meter.charge(4 + 2 * row.size());
    std::ranges::sort(row);
    visit(row);
    row.clear();
  }
}

void add_at_most_one(ClauseList& clauses, Lits lits, Meter& meter) {
  for (size_t one = 0; one < lits.size(); ++one)
    for (size_t other = 0; other < one; ++other) clauses.add({~lits[other], ~lits[one]});
  meter.charge(lits.size() * lits.size());
}

// Cuts the literals into groups whose members exclude each other by binary clauses.
std::vector<uint32_t> clique_partition(const Constraints& constraints, Meter& meter) {
  std::vector<std::pair<uint32_t, uint32_t>> pairs;
  for (Lits clause : constraints.clauses)
    if (clause.size() == 2)
      for (int at : {0, 1}) pairs.emplace_back((~clause[at]).code(), (~clause[1 - at]).code());
  meter.charge(8 * pairs.size());
  std::ranges::sort(pairs);
  const uint32_t size = 2 * constraints.num_vars();
  const Groups<uint32_t> rivals(size, [&](auto&& emit) {
    for (auto [one, other] : pairs) emit(one, other);
  });
  std::vector<uint32_t> clique_of(size, UINT32_MAX), members;
  for (uint32_t code = 0; code < size; ++code) {
    if (clique_of[code] != UINT32_MAX) continue;
    members.assign(1, clique_of[code] = code);
    for (uint32_t other : rivals[size_t{code}]) {
      const auto excludes = [&](uint32_t member) {
        meter.charge(3);
        return std::ranges::binary_search(rivals[size_t{other}], member);
      };
      if (clique_of[other] != UINT32_MAX || !std::ranges::all_of(members, excludes)) continue;
      clique_of[other] = code;
      members.push_back(other);
    }
  }
  return clique_of;
}

}  // namespace

Constraints read_constraints(const Source& source, std::span<const int64_t> linears,
                             uint32_t num_own, Meter& meter) {
  Constraints result;
  result.roles.assign(source.num_vars, source.shown ? Role::hidden : Role::defined);
  if (source.shown)
    for (int32_t name : *source.shown) result.roles[from_dimacs(name).var()] = Role::support;
  else
    std::fill_n(result.roles.begin(), num_own, Role::support);

  for (int32_t literal : source.assumed) result.clauses.add({from_dimacs(literal)});
  for_each_row(source.clauses, meter, [&](std::vector<Lit>& row) {
    row.erase(std::unique(row.begin(), row.end()), row.end());
    if (std::ranges::adjacent_find(row, {}, &Lit::var) == row.end()) result.clauses.add(row);
  });
  for_each_row(source.xors, meter, [&](const std::vector<Lit>& row) {
    Xor& own = result.xors.emplace_back(Xor{{}, true});
    for (Lit lit : row) {
      own.parity ^= lit.negative();
      if (!own.vars.empty() && own.vars.back() == lit.var())
        own.vars.pop_back();
      else
        own.vars.push_back(lit.var());
    }
  });
  while (!linears.empty()) {
    const auto size = static_cast<size_t>(linears[0]);
    Linear& linear = result.linears.emplace_back(Linear{{}, linears[1], linears[2]});
    for (size_t term = 0; term < size; ++term)
      linear.terms.emplace_back(linears[3 + 2 * term], from_dimacs(linears[4 + 2 * term]));
    linears = linears.subspan(3 + 2 * size);
    meter.charge(10 + size);
  }
  return result;
}

void expand_short_linears(Constraints& constraints, Meter& meter) {
  std::vector<Lit> lits;
  std::erase_if(constraints.linears, [&](const Linear& linear) {
    const auto size = static_cast<int64_t>(linear.terms.size());
    if (std::ranges::any_of(linear.terms, [](auto term) { return term.first != 1; })) return false;
    for (bool flip : {false, true}) {
      const int64_t least = flip ? size - linear.most : linear.least;
      const int64_t most = flip ? size - linear.least : linear.most;
      if (least > 1 || (most < size && (most != 1 || size > int64_t{most_values}))) continue;
      lits.clear();
      for (auto [weight, lit] : linear.terms) lits.push_back(lit ^ flip);
      std::ranges::sort(lits);
      if (std::ranges::adjacent_find(lits, {}, &Lit::var) != lits.end()) return false;
      if (least == 1) constraints.clauses.add(lits);
      if (most == 1) add_at_most_one(constraints.clauses, lits, meter);
      return true;
    }
    return false;
  });
}

void add_pigeonhole_consequences(Constraints& constraints, Meter& meter) {
  const std::vector<uint32_t> clique_of = clique_partition(constraints, meter);
  std::map<std::vector<uint32_t>, std::vector<uint32_t>> by_cliques;
  for (uint32_t index = 0; index < constraints.clauses.size(); ++index) {
    const Lits clause = constraints.clauses[index];
    if (clause.size() < 3) continue;
    std::vector<uint32_t> cliques;
    for (Lit lit : clause) cliques.push_back(clique_of[lit.code()]);
    std::ranges::sort(cliques);
    cliques.erase(std::unique(cliques.begin(), cliques.end()), cliques.end());
    by_cliques[std::move(cliques)].push_back(index);
    meter.charge(30 + 2 * clause.size());
  }
  ClauseList added;
  LitMap<uint8_t> is_taken(constraints.num_vars());
  for (const auto& [cliques, indices] : by_cliques) {
    if (indices.size() < cliques.size()) continue;
    std::vector<Lits> disjoint;
    std::map<uint32_t, std::vector<Lit>> members;
    for (uint32_t index : indices) {
      const Lits clause = constraints.clauses[index];
      if (std::ranges::any_of(clause, [&](Lit lit) { return is_taken[lit]; })) continue;
      disjoint.push_back(clause);
      for (Lit lit : clause) is_taken[lit] = true, members[clique_of[lit.code()]].push_back(lit);
    }
    for (Lits clause : disjoint)
      for (Lit lit : clause) is_taken[lit] = false;
    if (disjoint.size() > cliques.size()) added.add({});
    if (disjoint.size() != cliques.size() || !(2 < cliques.size() && cliques.size() <= most_values))
      continue;
    for (auto& [clique, lits] : members) added.add(lits);
    for (Lits clause : disjoint)
      if (clause.size() <= most_values) add_at_most_one(added, clause, meter);
  }
  for (Lits clause : added) constraints.clauses.add(clause);
}

}  // namespace satcount
