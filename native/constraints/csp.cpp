#include "constraints/csp.hpp"

#include <map>

#include "base/union_find.hpp"
#include "sat/solver.hpp"

namespace satcount {

namespace {

// Finds the groups by probing, and then restates every constraint on their values.
class Grouping {
 public:
  Grouping(const Constraints& constraints, Meter& meter)
      : constraints_(constraints),
        meter_(meter),
        solver_(constraints.num_vars(), meter),
        is_member_(constraints.num_vars()),
        group_of_(constraints.num_vars(), no_var),
        where_true_(constraints.num_vars()),
        times_set_(constraints.num_vars()) {
    solver_.add_clauses(constraints.clauses);
  }

  Csp result(uint64_t budget) {
    if (solver_.inconsistent() || !solver_.propagate()) return refuted();
    find_groups(meter_.after(budget));
    if (csp_.unsatisfiable) return refuted();
    number_groups();
    for (Lits clause : constraints_.clauses) add_clause(clause);
    for (const Linear& linear : constraints_.linears) add_sum(linear, false);
    for (const Xor& row : constraints_.xors) {
      Linear linear{{}, row.parity, row.parity};
      for (Var var : row.vars) linear.terms.emplace_back(1, positive(var));
      add_sum(linear, true);
    }
    merge_equal_sums();
    return csp_.unsatisfiable ? refuted() : std::move(csp_);
  }

 private:
  static Csp refuted() {
    Csp csp;
    csp.unsatisfiable = true;
    return csp;
  }

  // Groups with close numbers go first. In most files those are the cells, and they share no
  // variable.
  void find_groups(uint64_t until) {
    std::vector<std::tuple<bool, Var, uint32_t>> candidates;
    for (uint32_t index = 0; index < constraints_.clauses.size(); ++index)
      if (const Lits clause = constraints_.clauses[index]; clause.size() > 1) {
        const auto [low, high] = std::ranges::minmax(clause);
        candidates.emplace_back(clause.size() == 2, high.var() - low.var(), index);
      }
    meter_.charge(8 * candidates.size());
    std::ranges::sort(candidates);
    std::vector<Lits> groups;
    for (const auto& [is_binary, span, index] : candidates) {
      if (meter_.reached(until)) {
        csp_.is_settled &= is_binary;
        break;
      }
      if (claim(constraints_.clauses[index])) groups.push_back(constraints_.clauses[index]);
      if (solver_.inconsistent() || !solver_.propagate()) return void(csp_.unsatisfiable = true);
    }
    for (Lits clause : groups) add_group(clause);
  }

  // Empty if the clause holds anyway.
  std::vector<Lit> open_literals(Lits clause) const {
    std::vector<Lit> open;
    for (Lit lit : clause) {
      if (solver_.is_true(lit)) return {};
      if (!solver_.is_false(lit)) open.push_back(lit);
    }
    return open;
  }

  // True if each literal excludes the others, and none belongs to an earlier group. Those that fail
  // become units.
  bool claim(Lits clause) {
    const std::vector<Lit> members = open_literals(clause);
    if (members.size() > most_values ||
        std::ranges::any_of(members, [&](Lit lit) { return is_member_[lit.var()]; }))
      return false;
    std::vector<Lit> failed;
    const bool is_group = std::ranges::all_of(members, [&](Lit member) {
      solver_.decide(member);
      const bool is_possible = solver_.propagate();
      const bool is_alone = std::ranges::all_of(
          members, [&](Lit other) { return other == member || solver_.is_false(other); });
      meter_.charge(10 + members.size());
      solver_.backtrack(0);
      if (!is_possible) failed.push_back(member);
      return is_alone || !is_possible;
    });
    for (Lit lit : failed) solver_.add_clause({~lit});
    for (Lit lit : members) is_member_[lit.var()] = is_group;
    return is_group;
  }

  // The group also takes the Booleans that each of its values sets, unless they have a group.
  void add_group(Lits clause) {
    const std::vector<Lit> members = open_literals(clause);
    if (members.empty()) return;
    for (Lit lit : members) is_member_[lit.var()] = false;
    std::vector<Var> touched;
    size_t num_values = 0;
    for (Lit member : members) {
      solver_.decide(member);
      const bool is_possible = solver_.propagate();
      for (Lit lit : is_possible ? solver_.trail_from(1) : Lits()) {
        if (is_member_[lit.var()] || group_of_[lit.var()] != no_var) continue;
        if (times_set_[lit.var()]++ == 0) where_true_[touched.emplace_back(lit.var())] = 0;
        where_true_[lit.var()] |= ValueSet{!lit.negative()} << num_values;
      }
      meter_.charge(10 + solver_.trail_from(1).size());
      solver_.backtrack(0);
      num_values += is_possible;
    }
    for (Var var : touched)
      if (std::exchange(times_set_[var], 0) == num_values)
        group_of_[var] = static_cast<Var>(sizes_.size());
    sizes_.push_back(num_values);
    csp_.unsatisfiable |= num_values == 0;
  }

  // All fixed Booleans together are one variable with one value.
  void number_groups() {
    std::vector<Var> numbers(sizes_.size(), no_var);
    Var of_fixed = no_var;
    for (Var var = 0; var < constraints_.num_vars(); ++var) {
      Var own = no_var;
      const bool is_fixed = solver_.is_assigned(var), is_alone = group_of_[var] == no_var;
      if (is_alone) where_true_[var] = is_fixed ? solver_.is_true(positive(var)) : 2;
      Var& number = is_fixed ? of_fixed : is_alone ? own : numbers[group_of_[var]];
      if (number == no_var) {
        number = csp_.num_vars();
        csp_.labels.emplace_back(is_fixed ? 1 : is_alone ? 2 : sizes_[group_of_[var]]);
      }
      std::vector<Label>& labels = csp_.labels[group_of_[var] = number];
      meter_.charge(20 + labels.size());
      if (constraints_.roles[var] != Role::support) continue;
      for (size_t value = 0; value < labels.size(); ++value)
        labels[value].push_back(static_cast<int32_t>(var + 1) *
                                (where_true_[var] >> value & 1 ? 1 : -1));
    }
    for (Var var = 0; var < constraints_.num_vars(); ++var) {
      if (constraints_.roles[var] != Role::hidden || csp_.is_projected) continue;
      std::vector<Label> labels = csp_.labels[group_of_[var]];
      meter_.charge(labels.size() * (10 + labels[0].size()));
      std::ranges::sort(labels);
      csp_.is_projected = std::ranges::adjacent_find(labels) != labels.end();
    }
  }

  Csp::Choice choice_of(Lit lit) const {
    const Var group = group_of_[lit.var()];
    return {group, (lit.negative() ? ~where_true_[lit.var()] : where_true_[lit.var()]) &
                       csp_.all_values(group)};
  }

  void add_clause(Lits lits) {
    meter_.charge(10 + 2 * lits.size());
    choices_.clear();
    for (Lit lit : lits) choices_.push_back(choice_of(lit));
    std::ranges::sort(choices_, {}, &Csp::Choice::var);
    Csp::Clause clause;
    for (const auto [var, values] : choices_) {
      if (!values) continue;
      if (clause.empty() || clause.back().var != var) clause.push_back({var, 0});
      if ((clause.back().values |= values) == csp_.all_values(var)) return;
    }
    if (clause.size() > 1) return csp_.clauses.push_back(std::move(clause));
    // Probing has nearly always removed such values, so a sum will do for the others.
    Linear linear{{}, 1, static_cast<int64_t>(lits.size())};
    for (Lit lit : lits) linear.terms.emplace_back(1, lit);
    add_sum(linear, false);
  }

  void add_sum(const Linear& linear, bool is_parity) {
    std::map<Var, std::vector<int64_t>> by_var;
    for (const auto& [weight, lit] : linear.terms) {
      const auto [var, values] = choice_of(lit);
      std::vector<int64_t>& weights = by_var[var];
      weights.resize(csp_.num_values(var));
      for_each_bit({&values, 1}, [&](uint32_t value) { weights[value] += weight; });
      meter_.charge(30 + weights.size());
    }
    Csp::Sum sum{{}, linear.least, linear.most, is_parity};
    int64_t total = 0;
    for (auto& [var, weights] : by_var) {
      const int64_t least = std::ranges::min(weights);
      for (int64_t& weight : weights) weight = is_parity ? (weight - least) & 1 : weight - least;
      sum.least -= least;
      sum.most -= least;
      if (const int64_t most = std::ranges::max(weights); most > 0) {
        total += most;
        sum.terms.emplace_back(var, std::move(weights));
      }
    }
    if (is_parity) sum.most = sum.least &= 1;
    sum.least = std::max<int64_t>(sum.least, 0);
    sum.most = std::min(sum.most, total);
    csp_.unsatisfiable |= sum.least > sum.most;
    if (sum.least > 0 || sum.most < total) csp_.sums.push_back(std::move(sum));
  }

  // Each sum is turned so that its first value with a choice weighs 0. Then "at least" and "at
  // most" of the same terms become one sum.
  void merge_equal_sums() {
    for (Csp::Sum& sum : csp_.sums) {
      if (sum.is_parity || sum.terms.empty()) continue;
      auto turned = sum.terms;
      int64_t total = 0;
      for (auto& [var, weights] : turned) {
        const int64_t most = std::ranges::max(weights);
        for (int64_t& weight : weights) weight = most - weight;
        total += most;
        meter_.charge(20 + weights.size());
      }
      if (turned < sum.terms) sum = {std::move(turned), total - sum.most, total - sum.least};
    }
    std::ranges::stable_sort(csp_.sums, {}, [](const Csp::Sum& sum) -> auto& { return sum.terms; });
    std::vector<Csp::Sum> merged;
    for (Csp::Sum& sum : csp_.sums) {
      Csp::Sum* last = merged.empty() ? nullptr : &merged.back();
      if (!last || last->is_parity || sum.is_parity || last->terms != sum.terms) {
        merged.push_back(std::move(sum));
        continue;
      }
      last->least = std::max(last->least, sum.least);
      last->most = std::min(last->most, sum.most);
      csp_.unsatisfiable |= last->least > last->most;
    }
    csp_.sums = std::move(merged);
  }

  const Constraints& constraints_;
  Meter& meter_;
  Solver solver_;
  Csp csp_;
  std::vector<uint8_t> is_member_;
  std::vector<Var> group_of_;
  std::vector<ValueSet> where_true_;
  std::vector<size_t> times_set_, sizes_;
  std::vector<Csp::Choice> choices_;
};

}  // namespace

Csp recover_csp(Constraints constraints, uint64_t budget, Meter& meter) {
  const bool is_settled = recover_cardinalities(constraints, budget, meter);
  expand_short_linears(constraints, meter);
  add_pigeonhole_consequences(constraints, meter);
  Csp csp = Grouping(constraints, meter).result(budget);
  csp.is_settled &= is_settled;
  return csp;
}

double Csp::structured_share() const {
  std::vector<uint8_t> is_constrained(num_vars()), is_summed(num_vars());
  for (const Clause& clause : clauses)
    for (const Choice& choice : clause) is_constrained[choice.var] = true;
  for (const Sum& sum : sums)
    for (const auto& term : sum.terms) is_summed[term.first] |= !sum.is_parity;
  double all = 1e-9, structured = 1e-9;
  for (Var var = 0; var < num_vars(); ++var) {
    if (!is_constrained[var] && !is_summed[var]) continue;
    const double bits = std::log2(static_cast<double>(num_values(var)));
    all += bits;
    structured += is_summed[var] || num_values(var) > 2 ? bits : 0;
  }
  return structured / all;
}

Nogoods::Nogoods(const Csp& csp, Meter& meter) : first_value{0} {
  for (Var var = 0; var < csp.num_vars(); ++var) {
    var_of.resize(var_of.size() + csp.num_values(var), var);
    first_value.push_back(static_cast<uint32_t>(var_of.size()));
  }
  for (const Csp::Clause& clause : csp.clauses)
    if (const auto pair = pair_of(clause)) pairs.push_back(*pair);
  meter.charge(csp.clauses.size() + 10 * pairs.size() + 4 * var_of.size());
  std::ranges::sort(pairs);
  pairs.erase(std::unique(pairs.begin(), pairs.end()), pairs.end());
  UnionFind sets(var_of.size());
  for (auto [one, other] : pairs) sets.unite(one, other);
  for (uint32_t value = 0; value < var_of.size(); ++value) component.push_back(sets.find(value));
}

std::optional<std::pair<uint32_t, uint32_t>> Nogoods::pair_of(const Csp::Clause& clause) const {
  const auto excluded = [&](const Csp::Choice& choice) -> std::optional<uint32_t> {
    const uint32_t first = first_value[choice.var], size = first_value[choice.var + 1] - first;
    if (static_cast<uint32_t>(std::popcount(choice.values)) + 1 != size) return std::nullopt;
    return first + static_cast<uint32_t>(std::countr_one(choice.values));
  };
  if (clause.size() != 2) return std::nullopt;
  const auto one = excluded(clause[0]), other = excluded(clause[1]);
  return one && other ? std::optional(std::pair(*one, *other)) : std::nullopt;
}

}  // namespace satcount
