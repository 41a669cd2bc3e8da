// Gaussian elimination that keeps the count.
//
// A variable is private if only XOR rows hold it and it has no weight. Once it is the pivot of a
// row, that row can always be satisfied through it and may be deleted, provided that the variable
// is outside the support or the row lies inside it.
#include <algorithm>

#include "base/union_find.hpp"
#include "simplify/passes.hpp"
#include "xor/bit_matrix.hpp"
#include "xor/rows.hpp"

namespace satcount {

namespace {

size_t total_length(std::span<const Xor> rows) {
  size_t total = 0;
  for (const Xor& row : rows) total += row.vars.size();
  return total;
}

class LinearSolver {
 public:
  LinearSolver(Problem& problem, uint64_t budget, Meter& meter, bool keep_support)
      : problem_(problem),
        keep_support_(keep_support),
        meter_(meter),
        until_(meter.after(budget)) {}

  void run() {
    RecoveredRows recovered = recover_rows(problem_.clauses, problem_.num_vars(), meter_);
    const size_t num_recovered = recovered.rows.size();
    given_ = std::move(recovered.rows);
    given_.insert(given_.end(), problem_.xors.begin(), problem_.xors.end());
    if (given_.empty()) return;
    find_private(recovered.row_of_clause);

    merged_ = given_;
    is_merged_away_.resize(problem_.num_vars());
    const auto may_pivot = [&](Var var, const Xor& row) {
      return is_private_[var] && (!in_support(var) || all_in_support(row));
    };
    for (Var var : merge_rows(merged_, problem_.num_vars(), may_pivot, meter_))
      is_merged_away_[var] = 1;

    column_of_.assign(problem_.num_vars(), no_var);
    is_replaced_.resize(given_.size());
    const Groups<uint32_t> systems = connected_systems();
    for (Var root = 0; root < systems.size(); ++root)
      if (!systems[root].empty()) solve_system(systems[root]);

    problem_.xors = std::move(derived_);
    for (size_t row = num_recovered; row < given_.size(); ++row)
      if (!is_replaced_[row]) problem_.xors.push_back(std::move(given_[row]));
    const ClauseList clauses = std::exchange(problem_.clauses, {});
    for (uint32_t index = 0; index < clauses.size(); ++index) {
      const uint32_t row = recovered.row_of_clause[index];
      if (row == RecoveredRows::no_row || !is_replaced_[row]) problem_.clauses.add(clauses[index]);
    }
    normalise(problem_, meter_);
  }

 private:
  bool in_support(Var var) const { return problem_.vars[var].role == Role::support; }
  bool all_in_support(const Xor& row) const {
    return std::ranges::all_of(row.vars, [&](Var var) { return in_support(var); });
  }

  void find_private(std::span<const uint32_t> row_of_clause) {
    for (const Variable& variable : problem_.vars)
      is_private_.push_back(keep_support_ ? variable.is_eliminable() : !variable.is_weighted());
    for (uint32_t index = 0; index < problem_.clauses.size(); ++index)
      if (row_of_clause[index] == RecoveredRows::no_row)
        for (Lit lit : problem_.clauses[index]) is_private_[lit.var()] = 0;
    meter_.charge(problem_.clauses.num_literals());
  }

  Groups<uint32_t> connected_systems() {
    UnionFind sets(problem_.num_vars());
    for (const Xor& row : given_)
      for (Var var : row.vars) sets.unite(row.vars[0], var);
    return Groups<uint32_t>(problem_.num_vars(), [&](auto&& emit) {
      for (uint32_t row = 0; row < given_.size(); ++row) emit(sets.find(given_[row].vars[0]), row);
    });
  }

  // The rows in reduced echelon form, each with its pivot first. Columns outside the support come
  // first, so a row whose pivot is in the support lies inside it.
  std::vector<Xor> echelon_form(std::span<const Xor* const> rows, std::vector<Var> vars) {
    std::ranges::stable_sort(vars, {},
                             [&](Var var) { return 2 * in_support(var) + !is_private_[var]; });
    for (uint32_t column = 0; column < vars.size(); ++column) column_of_[vars[column]] = column;
    BitMatrix matrix(0, vars.size() + 1);
    for (const Xor* row : rows) {
      const MutableBits bits = matrix.add_row();
      for (Var var : row->vars) set_bit(bits, column_of_[var]);
      if (row->parity) set_bit(bits, vars.size());
      meter_.charge(row->vars.size() + bits.size());
    }
    const std::vector<uint32_t> pivots = matrix.reduce(vars.size(), meter_);

    std::vector<Xor> reduced;
    for (size_t index = 0; index < matrix.num_rows(); ++index) {
      Xor row{{}, test_bit(matrix[index], vars.size())};
      if (index >= pivots.size()) {
        problem_.unsatisfiable |= row.parity;
        continue;
      }
      for_each_bit(matrix[index], [&](uint32_t column) {
        // Of a row that will be deleted, the pivot is all that matters.
        if (column < vars.size() && (row.vars.empty() || !is_private_[row.vars[0]]))
          row.vars.push_back(vars[column]);
      });
      meter_.charge(matrix.num_words() + row.vars.size());
      reduced.push_back(std::move(row));
    }
    return reduced;
  }

  void solve_system(std::span<const uint32_t> members) {
    std::vector<const Xor*> rows;
    std::vector<Var> vars;
    size_t given_length = 0;
    bool has_long_row = false;
    for (uint32_t row : members) {
      given_length += given_[row].vars.size();
      has_long_row |= given_[row].vars.size() > longest_clausal_row;
      if (!merged_[row].vars.empty() || merged_[row].parity) rows.push_back(&merged_[row]);
      for (Var var : merged_[row].vars)
        if (std::exchange(column_of_[var], 0) == no_var) vars.push_back(var);
    }
    const bool all_private = std::ranges::all_of(vars, [&](Var var) { return is_private_[var]; });
    const uint64_t likely_cost = rows.size() * rows.size() * (1 + vars.size() / 1024);
    if (!all_private && meter_.after(likely_cost) > until_) return;

    std::vector<Xor> remaining, deleted;
    for (Xor& row : echelon_form(rows, std::move(vars)))
      (is_private_[row.vars[0]] ? deleted : remaining).push_back(std::move(row));

    // Elimination fills rows in and hides the formula's structure, so it has to gain a lot, unless
    // the rows were long to begin with. Otherwise only its units and equivalences are kept.
    const bool replace = total_length(remaining) <=
                         (has_long_row || keep_support_ ? given_length : given_length / 4);
    if (replace) {
      for (uint32_t row : members) {
        is_replaced_[row] = 1;
        for (Var var : given_[row].vars)
          if (is_merged_away_[var]) problem_.demote(var, Role::hidden);
      }
      for (const Xor& row : deleted) problem_.demote(row.vars[0], Role::hidden);
    }
    for (Xor& row : remaining) {
      if (!replace && row.vars.size() > 2) continue;
      if (replace && !keep_support_ && in_support(row.vars[0]))
        problem_.demote(row.vars[0], Role::defined);
      canonicalise(row);
      derived_.push_back(std::move(row));
    }
  }

  Problem& problem_;
  const bool keep_support_;
  Meter& meter_;
  const uint64_t until_;
  std::vector<Xor> given_, merged_, derived_;
  std::vector<uint8_t> is_private_, is_merged_away_, is_replaced_;
  std::vector<uint32_t> column_of_;
};

}  // namespace

void solve_linear(Problem& problem, uint64_t budget, Meter& meter, bool keep_support) {
  LinearSolver(problem, budget, meter, keep_support).run();
}

}  // namespace satcount
