// Counts the projected models in nested cells, up to a limit, by enumeration inside the solver.
#pragma once

#include "cells/hash_rows.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class CellSolver {
 public:
  CellSolver(const Problem& problem, Meter& meter);

  // Announces another hash; until then, a hash may only gain rows between calls. Models found so
  // far are kept, and count wherever the next hash has them.
  void new_hash();
  // The number of models in the cell, or `limit` if there are more. Nothing if the budget ran out;
  // asking again goes on from there.
  std::optional<uint64_t> count(const HashRows& hash, size_t level, uint64_t limit,
                                uint64_t budget);
  // How many of the models found so far are in the cell.
  uint64_t known(const HashRows& hash, size_t level);
  // Those models, as literals over the names of the support. They are sorted, so the order does not
  // depend on what the solver has learnt.
  std::vector<int32_t> models(const HashRows& hash, size_t level);

 private:
  // The levels from `first` to `last` share one tableau and its learnt clauses. Each row past
  // `first` has a slack variable that takes up its parity unless it is assumed false.
  struct Window {
    size_t first = 0, last = 0;
    Lit guard = no_lit;  // switches on the rows, and all that was learnt or blocked under them
  };
  static constexpr size_t window_reach = 2;
  static constexpr size_t never = SIZE_MAX;

  void load(const Problem& problem);
  void close_window();
  void open_window(const HashRows& hash, size_t level);
  std::vector<Lit> assumptions_for(size_t level) const;
  void forbid_level(size_t level);
  bool holds(const HashRows& hash, size_t model, size_t level);
  void record_model(size_t level);
  std::span<Lit> blocking_clause();

  Meter& meter_;
  Solver solver_;
  std::vector<Var> support_, slacks_;
  std::vector<int32_t> names_;
  std::vector<Role> roles_;
  std::vector<Xor> own_rows_;

  Window window_;
  size_t paused_at_ = never;       // the level whose search the solver is in the middle of
  size_t exhausted_from_ = never;  // every model of this level's cell is known
  BitMatrix models_;               // in the layout of a hash row, with the parity bit set
  std::vector<uint32_t> depths_;   // how many leading rows each model is known to satisfy

  std::vector<Lit> assumptions_, blocking_;
  std::vector<uint8_t> follows_;
};

}  // namespace satcount
