#include "cells/cell_solver.hpp"

#include <algorithm>

#include "simplify/passes.hpp"
#include "xor/rows.hpp"

namespace satcount {

CellSolver::CellSolver(const Problem& problem, Meter& meter)
    : meter_(meter),
      solver_(problem.num_vars(), meter),
      support_(problem.with_role(Role::support)),
      models_(0, support_.size() + 1) {
  load(problem);
  for (const Variable& variable : problem.vars) roles_.push_back(variable.role);
  for (Var var : support_) solver_.prefer(var, 1);
  for (Var var : support_) names_.push_back(problem.vars[var].dimacs(false));
  for (size_t index = 0; index < 2 * window_reach; ++index) slacks_.push_back(solver_.add_var());
}

// Chains of XORs that were written as clauses go into the tableau, where they meet the hash rows.
// Short rows stay clauses only: they are many, and each would slow every pivot down.
void CellSolver::load(const Problem& problem) {
  load_into(solver_, problem, own_rows_);
  RecoveredRows recovered = recover_rows(problem.clauses, problem.num_vars(), meter_);
  std::vector<uint8_t> is_link(problem.num_vars());
  for (Var var = 0; var < problem.num_vars(); ++var)
    is_link[var] = problem.vars[var].is_eliminable();
  for (uint32_t index = 0; index < problem.clauses.size(); ++index)
    if (recovered.row_of_clause[index] == RecoveredRows::no_row)
      for (Lit lit : problem.clauses[index]) is_link[lit.var()] = 0;
  merge_rows(
      recovered.rows, problem.num_vars(), [&](Var var, const Xor&) { return is_link[var]; },
      meter_);
  constexpr size_t shortest_useful = 7;
  for (Xor& row : recovered.rows)
    if (row.vars.size() >= shortest_useful) own_rows_.push_back(std::move(row));
}

void CellSolver::close_window() {
  paused_at_ = never;
  if (window_.guard == no_lit) return;
  solver_.set_rows({});
  solver_.add_clause({~std::exchange(window_.guard, no_lit)});
  solver_.remove_fixed();
}

void CellSolver::new_hash() {
  close_window();
  if (exhausted_from_ != 0) exhausted_from_ = never;
  std::ranges::fill(depths_, 0u);
}

std::vector<Lit> CellSolver::assumptions_for(size_t level) const {
  std::vector<Lit> assumptions{window_.guard};
  for (size_t row = window_.first; row < level; ++row)
    assumptions.push_back(negative(slacks_[row - window_.first]));
  return assumptions;
}

void CellSolver::forbid_level(size_t level) {
  std::vector<Lit> clause = assumptions_for(level);
  for (Lit& lit : clause) lit = ~lit;
  solver_.add_clause(clause);
}

void CellSolver::open_window(const HashRows& hash, size_t level) {
  close_window();
  window_ = {level - std::min(level, window_reach), std::min(level + window_reach, hash.size()),
             positive(solver_.add_var())};
  roles_.resize(solver_.num_vars(), Role::defined);
  // A slack without a row is free, so a blocking clause must not rest on it.
  for (size_t index = 0; index < slacks_.size(); ++index)
    roles_[slacks_[index]] = window_.first + index < window_.last ? Role::defined : Role::hidden;
  follows_.resize(solver_.num_vars());

  std::vector<Xor> rows = own_rows_;
  for (size_t index = 0; index < window_.last; ++index) {
    Xor& row = rows.emplace_back(hash.over(support_, index));
    if (index >= window_.first) row.vars.push_back(slacks_[index - window_.first]);
    meter_.charge(1 + row.vars.size());
  }
  solver_.set_rows(rows, window_.guard);

  const size_t forbidden = exhausted_from_ <= window_.last ? exhausted_from_ : never;
  if (forbidden != never) forbid_level(forbidden);
  for (size_t model = 0; model < depths_.size(); ++model) {
    if (!holds(hash, model, window_.first) || (forbidden != never && holds(hash, model, forbidden)))
      continue;
    blocking_.assign(1, ~window_.guard);
    for (size_t column = 0; column < support_.size(); ++column)
      blocking_.emplace_back(support_[column], test_bit(models_[model], column));
    solver_.add_clause(blocking_);
  }
}

bool CellSolver::holds(const HashRows& hash, size_t model, size_t level) {
  uint32_t& depth = depths_[model];
  while (depth < level && !dot(hash[depth], models_[model])) ++depth;
  meter_.charge(1 + models_.num_words());
  return depth >= level;
}

void CellSolver::record_model(size_t level) {
  const MutableBits bits = models_.add_row();
  for (size_t column = 0; column < support_.size(); ++column)
    if (solver_.is_true(positive(support_[column]))) set_bit(bits, column);
  set_bit(bits, support_.size());
  depths_.push_back(static_cast<uint32_t>(level));
  meter_.charge(support_.size());
}

// A short clause that excludes exactly the models with the current support values. It holds only
// variables that the support determines, and unit propagation leads from them to the whole support.
std::span<Lit> CellSolver::blocking_clause() {
  uint32_t last_level = 1;
  for (Var var : support_) last_level = std::max(last_level, solver_.level_of(var));
  blocking_.clear();
  for (Lit lit : assumptions_) blocking_.push_back(~lit);
  uint32_t level = 2;
  for (; level <= last_level && roles_[solver_.decision(level).var()] != Role::hidden; ++level)
    blocking_.push_back(~solver_.decision(level));
  if (level > last_level) return blocking_;

  // From the first hidden decision on, a literal follows only if all its antecedents do.
  const auto follows = [&](Lit lit) {
    return solver_.level_of(lit.var()) < level || follows_[lit.var()];
  };
  for (Lit lit : solver_.trail_from(level)) {
    const Var var = lit.var();
    if (solver_.level_of(var) > last_level) break;
    follows_[var] =
        !solver_.is_premise(var) && std::ranges::all_of(solver_.antecedents(var), follows);
    meter_.charge(3);
    if (follows_[var] || roles_[var] != Role::support) continue;
    blocking_.push_back(~lit);
    follows_[var] = 1;
  }
  return blocking_;
}

uint64_t CellSolver::known(const HashRows& hash, size_t level) {
  hash.require(level, support_.size());
  uint64_t found = 0;
  for (size_t model = 0; model < depths_.size(); ++model) found += holds(hash, model, level);
  return found;
}

std::vector<int32_t> CellSolver::models(const HashRows& hash, size_t level) {
  hash.require(level, support_.size());
  std::vector<Bits> found;
  for (size_t model = 0; model < depths_.size(); ++model)
    if (holds(hash, model, level)) found.push_back(models_[model]);
  std::ranges::sort(found, std::ranges::lexicographical_compare);
  std::vector<int32_t> rows;
  for (Bits model : found) {
    for (size_t column = 0; column < names_.size(); ++column)
      rows.push_back(test_bit(model, column) ? names_[column] : -names_[column]);
    meter_.charge(20 + names_.size());
  }
  return rows;
}

std::optional<uint64_t> CellSolver::count(const HashRows& hash, size_t level, uint64_t limit,
                                          uint64_t budget) {
  const Limit until{.ticks = meter_.after(budget)};
  uint64_t found = known(hash, level);
  if (found >= limit || level >= exhausted_from_) return std::min(found, limit);
  if (window_.guard == no_lit || level < window_.first || level > window_.last)
    open_window(hash, level);

  assumptions_ = assumptions_for(level);
  const auto go_on = [&] {
    const Status status = solver_.search(1, solver_.until_inprocessing(until));
    return status == Status::unknown && solver_.inprocessing_due()
               ? solver_.solve(assumptions_, until)
               : status;
  };
  Status status =
      std::exchange(paused_at_, level) == level ? go_on() : solver_.solve(assumptions_, until);
  for (; status == Status::satisfiable; status = go_on()) {
    record_model(level);
    ++found;
    if (!solver_.exclude(blocking_clause(), 1)) break;
    if (found == limit) return limit;
    if (solver_.reached(until)) return std::nullopt;
  }
  if (status == Status::unknown) return std::nullopt;
  paused_at_ = never;
  forbid_level(exhausted_from_ = level);
  return found;
}

}  // namespace satcount
