// Rewriting a problem after variables were fixed, merged or resolved away.
#include <algorithm>

#include "simplify/problem.hpp"
#include "xor/rows.hpp"

namespace satcount {

namespace {

void multiply(Problem& problem, Gaussian factor) {
  if (!factor.is_one()) problem.numerators.push_back(std::move(factor));
}

void make_unsatisfiable(Problem& problem) {
  const bool cut_zero_weights = problem.cut_zero_weights;
  problem = {};
  problem.unsatisfiable = true;
  problem.cut_zero_weights = cut_zero_weights;
}

void blast_short_rows(Problem& problem) {
  std::erase_if(problem.xors, [&](const Xor& row) {
    if (row.vars.size() > longest_clausal_row) return false;
    blast(row, problem.clauses, {});
    return true;
  });
}

// Extends the units to a fixed point over the clauses. False on a conflict.
bool propagate_units(const Problem& problem, std::vector<Lit>& units, LitMap<Value>& values,
                     Meter& meter) {
  const Groups<uint32_t> occurs = occurrences(problem.clauses, problem.num_vars(), meter);
  std::vector<uint32_t> falsified(problem.clauses.size());
  for (size_t next = 0; next < units.size(); ++next) {
    const Lit unit = units[next];
    if (values[unit] == Value::no) return false;
    if (values[unit] == Value::yes) continue;
    values[unit] = Value::yes;
    values[~unit] = Value::no;
    for (uint32_t index : occurs[~unit]) {
      const Lits clause = problem.clauses[index];
      if (++falsified[index] + 1 != clause.size()) continue;
      units.push_back(
          *std::ranges::find_if(clause, [&](Lit lit) { return values[lit] != Value::no; }));
    }
    meter.charge(2 + 2 * occurs[~unit].size());
  }
  return true;
}

ClauseList restricted(const ClauseList& clauses, const LitMap<Value>& values, Meter& meter) {
  ClauseList result;
  result.reserve(clauses.size(), clauses.num_literals());
  for (Lits clause : clauses) {
    meter.charge(clause.size());
    if (std::ranges::any_of(clause, [&](Lit lit) { return values[lit] == Value::yes; })) continue;
    for (Lit lit : clause)
      if (values[lit] == Value::unset) result.push(lit);
    result.close();
  }
  return result;
}

// False if there were no units.
bool apply_units(Problem& problem, Meter& meter) {
  std::vector<Lit> units;
  for (const ClauseList* list : {&problem.clauses, &problem.implied})
    for (Lits clause : *list) {
      if (clause.empty()) problem.unsatisfiable = true;
      if (clause.size() == 1) units.push_back(clause[0]);
    }
  if (units.empty() || problem.unsatisfiable) return false;
  LitMap<Value> values(problem.num_vars(), Value::unset);
  if (!propagate_units(problem, units, values, meter)) {
    problem.unsatisfiable = true;
    return false;
  }

  for (Lit unit : units) {
    Variable& variable = problem.vars[unit.var()];
    if (variable.is_weighted())
      multiply(problem, problem.weights[variable.weight].of(unit.negative()));
    if (variable.role == Role::support || problem.is_chosen(variable))
      problem.fixed.push_back(variable.dimacs(unit.negative()));
    problem.demote(unit.var(), Role::hidden);
  }
  problem.clauses = restricted(problem.clauses, values, meter);
  problem.implied = restricted(problem.implied, values, meter);
  for (Xor& row : problem.xors) {
    std::erase_if(row.vars, [&](Var var) {
      row.parity ^= values[positive(var)] == Value::yes;
      return values[positive(var)] != Value::unset;
    });
    meter.charge(1 + row.vars.size());
  }
  return true;
}

void release(Problem& problem, const Variable& variable) {
  // A defined variable can only cease to occur if it was resolved away or there is no model.
  if (variable.role != Role::support) return;
  if (!variable.is_weighted()) {
    ++problem.doublings;
    return;
  }
  const Weight& weight = problem.weights[variable.weight];
  if (weight.is_chosen) {
    const bool is_negative = weight.positive.real < weight.negative.real;
    problem.fixed.push_back(variable.dimacs(is_negative));
    return multiply(problem, weight.of(is_negative));
  }
  multiply(problem, weight.positive + weight.negative);
  problem.released.push_back(variable);
}

void drop_unused(Problem& problem, Meter& meter) {
  std::vector<Var> renamed(problem.num_vars(), no_var);
  for (Lit lit : problem.clauses.literals()) renamed[lit.var()] = 0;
  for (const Xor& row : problem.xors)
    for (Var var : row.vars) renamed[var] = 0;
  meter.charge(problem.num_literals() / 2);

  Var kept = 0;
  for (Var var = 0; var < renamed.size(); ++var) {
    Variable variable = problem.vars[var];
    if (variable.is_weighted()) {
      const Weight& weight = problem.weights[variable.weight];
      if (weight.positive == weight.negative && !weight.is_chosen) {
        multiply(problem, weight.positive);
        variable.weight = Variable::unweighted;
      }
    }
    if (renamed[var] == no_var)
      release(problem, variable);
    else
      problem.vars[renamed[var] = kept++] = variable;
    meter.charge(1);
  }
  if (kept == problem.num_vars()) return;
  problem.vars.resize(kept);

  const auto rename = [&](Lit lit) { return Lit(renamed[lit.var()], lit.negative()); };
  problem.clauses.rename(rename);
  for (Xor& row : problem.xors)
    for (Var& var : row.vars) var = renamed[var];
  for (Lits clause : ClauseList(std::exchange(problem.implied, {})))
    if (std::ranges::none_of(clause, [&](Lit lit) { return renamed[lit.var()] == no_var; }))
      problem.implied.add(clause);
  problem.implied.rename(rename);
}

ClauseList substituted(const ClauseList& clauses, std::span<const Lit> image, Meter& meter) {
  ClauseList result;
  result.reserve(clauses.size(), clauses.num_literals());
  LitMap<uint32_t> seen_in(image.size());
  uint32_t stamp = 0;
  for (Lits clause : clauses) {
    ++stamp;
    bool tautology = false;
    for (Lit old : clause) {
      const Lit lit = image[old.var()] ^ old.negative();
      tautology |= seen_in[~lit] == stamp;
      if (std::exchange(seen_in[lit], stamp) != stamp) result.push(lit);
    }
    if (tautology)
      result.abandon();
    else
      result.close();
    meter.charge(clause.size());
  }
  return result;
}

}  // namespace

void normalise(Problem& problem, Meter& meter) {
  SATCOUNT_CHECK(problem.is_well_formed());
  do blast_short_rows(problem);
  while (apply_units(problem, meter));
  if (problem.unsatisfiable)
    make_unsatisfiable(problem);
  else
    drop_unused(problem, meter);
}

void substitute(Problem& problem, std::span<const Lit> image, Meter& meter) {
  for (Var var = 0; var < problem.num_vars(); ++var) {
    const Lit target = image[var];
    if (target.var() == var) continue;
    Variable &leaving = problem.vars[var], &staying = problem.vars[target.var()];
    const bool is_recorded = leaving.role == Role::support || problem.is_chosen(leaving);
    if (leaving.is_weighted()) {
      Weight& weight = problem.weights[leaving.weight];
      if (target.negative()) std::swap(weight.positive, weight.negative);
      if (staying.is_weighted()) {
        weight.positive.multiply(problem.weights[staying.weight].positive, meter);
        weight.negative.multiply(problem.weights[staying.weight].negative, meter);
        weight.is_chosen |= problem.is_chosen(staying);
        problem.weights[staying.weight] = {};
      }
      staying.weight = leaving.weight;
      meter.charge(4 + weight.positive.heap_bytes());
    }
    if (is_recorded)
      problem.merged.emplace_back(leaving.dimacs(false), staying.dimacs(target.negative()));
    problem.demote(var, Role::hidden);
  }
  problem.clauses = substituted(problem.clauses, image, meter);
  problem.implied = substituted(problem.implied, image, meter);
  for (Xor& row : problem.xors) {
    for (Var& var : row.vars) {
      row.parity ^= image[var].negative();
      var = image[var].var();
    }
    canonicalise(row);
    meter.charge(4 * row.vars.size());
  }
  normalise(problem, meter);
}

}  // namespace satcount
