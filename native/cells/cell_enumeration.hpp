// Counts a cell by visiting all its points, 512 at a time. This beats search where the cell has few
// dimensions, however hard the formula is for a solver.
#pragma once

#include "bit_parallel/evaluator.hpp"
#include "cells/hash_rows.hpp"

namespace satcount {

class CellEnumeration {
 public:
  CellEnumeration(BitEvaluator& evaluator, const HashRows& hash, size_t level);

  // The number of models in the cell, or `limit` if there are more. Nothing if the budget ran out;
  // asking again goes on from there.
  std::optional<uint64_t> count(uint64_t limit, uint64_t budget);
  uint64_t found() const { return found_ + batch_.models.popcount(); }
  // The share of the cell that is settled.
  double progress() const;

 private:
  using Direction = std::vector<uint32_t>;  // the support variables that it flips

  void move(const Direction& direction, const Lanes& lanes);
  void start_batch();

  BitEvaluator& evaluator_;
  // The first directions vary across the lanes, and the others from batch to batch in Gray-code
  // order.
  std::vector<Direction> directions_;
  size_t across_ = 0;
  bool is_empty_ = false;
  std::vector<Lanes> points_;
  Batch batch_;
  uint64_t batches_ = 0, found_ = 0;  // before the current batch
};

}  // namespace satcount
