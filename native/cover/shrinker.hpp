// Makes a covering sample smaller. It deletes a row, and moves the tuples that only this row had
// into other rows by local search (after Zhao and others 2023).
//
// It knows, for each cell, the weight of the tuples that only this cell's row has. That is about
// what flipping the cell loses. A tuple that is long uncovered gains weight.
#pragma once

#include <unordered_map>

#include "cover/cover.hpp"

namespace satcount {

class CoverShrinker {
 public:
  // It starts from the cover's best sample, which must be complete, and replaces that whenever it
  // has a smaller one that is complete.
  explicit CoverShrinker(Cover& cover);

  // Works for so many ticks, or until the best sample has only so many rows.
  void run(uint64_t budget, size_t fewest_rows);

 private:
  int64_t* losses_of(size_t row) { return &losses_[row * cover_.num_vars]; }
  static uint64_t key_of(const Tuple& tuple);
  int64_t weight_of(const Tuple& tuple) const;
  void add_weight(const Tuple& uncovered, int64_t weight);
  void add_loss(size_t row, const Tuple& tuple, int64_t sign);
  void list_literals(size_t row);
  void account_for(size_t row, Lit lit, int64_t sign);
  void delete_row();
  void move(size_t row, const std::vector<Lit>& changes);
  void list_candidates(Lits wanted);
  void step();

  Cover& cover_;
  SampleRows rows_;
  std::vector<uint8_t> is_dead_, is_column_;
  std::vector<Tuple> uncovered_;  // every possible tuple that no row has
  // These only guide the search, so keys that collide do no harm.
  std::vector<int64_t> losses_;
  std::unordered_map<uint64_t, int64_t> extra_weights_;
  LitMap<uint8_t> is_weighted_;
  std::vector<Lit> literals_;  // of the columns, in the row that is being changed
  std::vector<std::pair<double, size_t>> candidates_;
};

}  // namespace satcount
