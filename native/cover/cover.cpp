#include "cover/cover.hpp"

#include "simplify/passes.hpp"

namespace satcount {

Cover::Cover(const Problem& problem, size_t num_free, size_t tuple_size, uint64_t seed, Meter& work)
    : meter(work),
      random(seed),
      clauses(problem.clauses),
      num_vars(problem.num_vars() + num_free),
      solver(num_vars, work),
      repair(clauses, num_vars, random, work),
      columns(problem.with_role(Role::support)),
      best(num_vars) {
  load_into(solver, problem);
  for (Var var = problem.num_vars(); var < num_vars; ++var) columns.push_back(var);
  strength = std::min({tuple_size, columns.size(), most_strength});
  std::vector<int64_t> consequences(num_vars);
  for (Var var : columns)
    for (const Lit lit : {positive(var), negative(var)})
      consequences[var] -= std::ssize(implied_by({&lit, 1}).value_or(Lits()));
  std::ranges::stable_sort(columns, {}, [&](Var var) { return consequences[var]; });
  for (Var var : columns) literals.insert(literals.end(), {positive(var), negative(var)});
}

std::optional<Lits> Cover::implied_by(Lits literals) {
  size_t kept = 0;
  while (kept < std::min({decided_.size(), literals.size(), size_t{solver.level()}}) &&
         decided_[kept] == literals[kept])
    ++kept;
  solver.backtrack(static_cast<uint32_t>(kept));
  decided_.resize(kept);
  solver.propagate();
  for (Lit lit : literals.subspan(kept)) {
    if (solver.is_false(lit)) return std::nullopt;
    solver.open_level();
    if (solver.assume(lit); !solver.propagate()) {
      solver.backtrack(solver.level() - 1);
      return std::nullopt;
    }
    decided_.push_back(lit);
  }
  meter.charge(4);
  return literals.empty() ? Lits() : solver.trail_from(1);
}

void Cover::keep(const SampleRows& rows, const std::vector<uint8_t>& is_dead) {
  if (is_dead.empty()) return void(best = rows);
  SampleRows living(num_vars);
  for (size_t row = 0; row < rows.size(); ++row) {
    if (is_dead[row]) continue;
    const size_t own = living.add_row();
    for (Var var = 0; var < num_vars; ++var) living.put(own, {var, rows.has(row, negative(var))});
  }
  best = std::move(living);
  meter.charge(best.size() * num_vars / 4);
}

std::string Cover::best_values() const {
  std::vector<Var> in_order = columns;
  std::ranges::sort(in_order);
  std::string values;
  for (size_t row = 0; row < best.size(); ++row)
    for (Var var : in_order) values.push_back(best.has(row, positive(var)));
  return values;
}

}  // namespace satcount
