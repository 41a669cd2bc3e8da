#include "cells/cell_enumeration.hpp"

#include <algorithm>

namespace satcount {

CellEnumeration::CellEnumeration(BitEvaluator& evaluator, const HashRows& hash, size_t level)
    : evaluator_(evaluator), points_(hash.width()) {
  hash.require(level, evaluator.inputs().size());
  BitMatrix matrix(level, hash.width() + 1);
  for (size_t row = 0; row < level; ++row) std::ranges::copy(hash[row], matrix[row].begin());
  const std::vector<uint32_t> pivots = matrix.reduce(hash.width(), evaluator.meter());
  for (size_t row = pivots.size(); row < level; ++row)
    is_empty_ |= test_bit(matrix[row], hash.width());
  if (is_empty_) return;

  const auto pivots_holding = [&](size_t column) {
    Direction found;
    for (size_t row = 0; row < pivots.size(); ++row)
      if (test_bit(matrix[row], column)) found.push_back(pivots[row]);
    evaluator.meter().charge(1 + pivots.size());
    return found;
  };
  for (uint32_t column = 0; column < hash.width(); ++column)
    if (!std::ranges::binary_search(pivots, column))
      directions_.emplace_back(pivots_holding(column)).push_back(column);
  across_ = std::min(directions_.size(), Lanes::log_count);
  move(pivots_holding(hash.width()), Lanes::filled(true));
  for (size_t index = 0; index < across_; ++index)
    move(directions_[index], Lanes::counter_bit(index));
  start_batch();
}

void CellEnumeration::move(const Direction& direction, const Lanes& lanes) {
  for (uint32_t index : direction) points_[index] ^= lanes;
}

void CellEnumeration::start_batch() {
  std::ranges::copy(points_, evaluator_.inputs().begin());
  evaluator_.meter().charge(points_.size());
  evaluator_.start(batch_, Lanes::range(0, size_t{1} << across_));
}

double CellEnumeration::progress() const {
  const double open =
      std::ldexp(static_cast<double>(batch_.open.popcount()), -static_cast<int>(across_));
  return std::ldexp(static_cast<double>(batches_ + 1) - open,
                    -static_cast<int>(directions_.size() - across_));
}

std::optional<uint64_t> CellEnumeration::count(uint64_t limit, uint64_t budget) {
  const uint64_t until = evaluator_.meter().after(budget);
  while (!is_empty_ && found() < limit) {
    const size_t next = across_ + static_cast<size_t>(std::countr_zero(batches_ + 1));
    if (!batch_.open.any() && next == directions_.size()) break;
    if (evaluator_.meter().reached(until)) return std::nullopt;
    if (batch_.open.any()) {
      evaluator_.settle_next(batch_, until);
      continue;
    }
    found_ = found();
    ++batches_;
    move(directions_[next], Lanes::filled(true));
    start_batch();
  }
  return std::min(found(), limit);
}

}  // namespace satcount
