#include "xor/rows.hpp"

#include <algorithm>
#include <bit>
#include <queue>

#include "base/union_find.hpp"

namespace satcount {

namespace {

void add_parity_clauses(std::span<const Var> vars, bool parity, ClauseList& clauses) {
  // A clause forbids the one assignment in which exactly its negated variables are true.
  for (uint32_t negated = 0; negated < 1u << vars.size(); ++negated) {
    if ((std::popcount(negated) & 1) == static_cast<int>(parity)) continue;
    for (size_t index = 0; index < vars.size(); ++index)
      clauses.push({vars[index], (negated >> index & 1) != 0});
    clauses.close();
  }
}

}  // namespace

void canonicalise(Xor& row) {
  std::ranges::sort(row.vars);
  size_t kept = 0;
  for (Var var : row.vars) {
    if (kept > 0 && row.vars[kept - 1] == var)
      --kept;
    else
      row.vars[kept++] = var;
  }
  row.vars.resize(kept);
}

Xor sum_of(const Xor& left, const Xor& right) {
  Xor sum{{}, left.parity != right.parity};
  std::ranges::set_symmetric_difference(left.vars, right.vars, std::back_inserter(sum.vars));
  return sum;
}

void blast(const Xor& row, ClauseList& clauses, const std::function<Var()>& new_var) {
  std::vector<Var> piece;
  for (size_t index = 0; index < row.vars.size(); ++index) {
    if (piece.size() == longest_clausal_row - 1 && index + 1 < row.vars.size()) {
      const Var link = new_var();
      piece.push_back(link);
      add_parity_clauses(piece, false, clauses);
      piece.assign(1, link);
    }
    piece.push_back(row.vars[index]);
  }
  add_parity_clauses(piece, row.parity, clauses);
}

std::vector<Var> merge_rows(std::vector<Xor>& rows, size_t num_vars,
                            const std::function<bool(Var, const Xor&)>& may_pivot, Meter& meter) {
  const Groups<uint32_t> first_rows(num_vars, [&](auto&& emit) {
    for (uint32_t index = 0; index < rows.size(); ++index)
      for (Var var : rows[index].vars) emit(var, index);
  });
  std::vector<uint32_t> degree(num_vars);
  for (Var var = 0; var < num_vars; ++var)
    degree[var] = static_cast<uint32_t>(first_rows[var].size());

  UnionFind merged(rows.size());
  const auto rows_holding = [&](Var var) {
    std::vector<uint32_t> found;
    for (uint32_t first : first_rows[var]) {
      const uint32_t row = merged.find(first);
      if (std::ranges::binary_search(rows[row].vars, var) &&
          std::ranges::find(found, row) == found.end())
        found.push_back(row);
    }
    meter.charge(8 * first_rows[var].size());
    return found;
  };

  using Entry = std::pair<size_t, Var>;  // the length of the variable's rows when last seen
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (Var var = 0; var < num_vars; ++var)
    if (degree[var] == 1 || degree[var] == 2) queue.emplace(0, var);
  const auto lower_degree = [&](Var var, uint32_t by) {
    degree[var] -= by;
    if (degree[var] == 1 || degree[var] == 2) queue.emplace(0, var);
  };

  std::vector<Var> eliminated;
  while (!queue.empty()) {
    const auto [known_length, var] = queue.top();
    queue.pop();
    if (degree[var] == 0) continue;
    const std::vector<uint32_t> holding = rows_holding(var);
    Xor &first = rows[holding.front()], &last = rows[holding.back()];
    // Half the true length is close enough, and keeps each variable from being requeued often.
    const size_t length = holding.size() == 1 ? 0 : first.vars.size() + last.vars.size();
    if (length > 2 * known_length) {
      queue.emplace(length, var);
      continue;
    }
    if (!may_pivot(var, first) && !may_pivot(var, last)) continue;

    meter.charge(first.vars.size() + last.vars.size());
    eliminated.push_back(var);
    if (holding.size() == 1) {
      for (Var other : std::exchange(first, {}).vars) lower_degree(other, 1);
      continue;
    }
    std::vector<Var> cancelled;
    std::ranges::set_intersection(first.vars, last.vars, std::back_inserter(cancelled));
    for (Var other : cancelled) lower_degree(other, 2);
    Xor sum = sum_of(std::exchange(first, {}), std::exchange(last, {}));
    merged.unite(holding[0], holding[1]);
    rows[merged.find(holding[0])] = std::move(sum);
  }
  return eliminated;
}

}  // namespace satcount
