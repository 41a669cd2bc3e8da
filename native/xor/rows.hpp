// XOR rows to clauses and back, and sparse elimination. With the simplifier in between, these are
// the steps of BIRD (Soos and Meel 2019): blast, inprocess, recover.
#pragma once

#include <functional>

#include "base/groups.hpp"

namespace satcount {

// Rows up to this length are kept as clauses, where every simplification can reach them.
inline constexpr size_t longest_clausal_row = 4;

// Sorts the variables and cancels repeated ones.
void canonicalise(Xor& row);
Xor sum_of(const Xor& left, const Xor& right);

// Writes the row as clauses. A long row is cut into a chain, whose links `new_var` provides; each
// link is a function of the row's variables, so the number of models stays the same.
void blast(const Xor& row, ClauseList& clauses, const std::function<Var()>& new_var);

struct RecoveredRows {
  static constexpr uint32_t no_row = UINT32_MAX;
  std::vector<Xor> rows;
  std::vector<uint32_t> row_of_clause;  // the row that implies the clause, or `no_row`
};

// Finds the rows of three to six variables that the clauses spell out, also where a shorter clause
// stands in for some of a row's clauses.
RecoveredRows recover_rows(const ClauseList& clauses, size_t num_vars, Meter& meter);

// Eliminates each variable that is in at most two rows and that `may_pivot` allows, by adding one
// of its rows to the other and deleting it. Shorter rows go first. A deleted row is left as 0 = 0.
// Returns the eliminated variables.
std::vector<Var> merge_rows(std::vector<Xor>& rows, size_t num_vars,
                            const std::function<bool(Var, const Xor&)>& may_pivot, Meter& meter);

}  // namespace satcount
