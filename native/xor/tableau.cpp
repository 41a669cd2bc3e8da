#include "xor/tableau.hpp"

#include <algorithm>

#include "sat/solver.hpp"

namespace satcount {

namespace {

// Adds `addend` to each row that has the slot. Half of the rows do, at random, so a mask beats a
// branch; with a fixed width the compiler also vectorises across rows.
template <size_t words>
inline void add_where_set(uint64_t* bits, size_t rows, const uint64_t* addend, size_t slot) {
  uint64_t copy[words];
  std::copy_n(addend, words, copy);
  const size_t slot_word = words == 1 ? 0 : slot / 64;
  for (size_t row = 0; row < rows; ++row) {
    const uint64_t mask = 0 - (bits[row * words + slot_word] >> (slot % 64) & 1);
    for (size_t word = 0; word < words; ++word) bits[row * words + word] ^= copy[word] & mask;
  }
}

SATCOUNT_WIDE void add_where_set(uint64_t* bits, size_t rows, size_t words, const uint64_t* addend,
                                 size_t slot) {
  if (words == 1) return add_where_set<1>(bits, rows, addend, slot);
  if (words == 2) return add_where_set<2>(bits, rows, addend, slot);
  if (words == 4) return add_where_set<4>(bits, rows, addend, slot);
  if (words == 8) return add_where_set<8>(bits, rows, addend, slot);
  for (uint64_t* row = bits; row != bits + rows * words; row += words)
    if (row[slot / 64] & bit_mask(slot))
      for (size_t word = 0; word < words; ++word) row[word] ^= addend[word];
}

}  // namespace

std::unique_ptr<Tableau> Tableau::build(std::span<const Xor> rows, Lit guard, Solver& solver) {
  std::vector<Var> vars;
  std::vector<uint32_t> column_of(solver.num_vars(), no_var);
  for (const Xor& row : rows)
    for (Var var : row.vars)
      if (!solver.is_assigned(var) && std::exchange(column_of[var], 0) == no_var)
        vars.push_back(var);
  // Variables that the search is slow to touch make the best basis: they need the fewest pivots.
  std::ranges::stable_sort(vars, {}, [&](Var var) { return solver.order_.activity(var); });
  for (uint32_t column = 0; column < vars.size(); ++column) column_of[vars[column]] = column;

  const size_t parity_column = vars.size();
  BitMatrix full(0, vars.size() + 1);
  for (const Xor& row : rows) {
    const MutableBits bits = full.add_row();
    if (row.parity) flip_bit(bits, parity_column);
    for (Var var : row.vars) {
      if (!solver.is_assigned(var)) flip_bit(bits, column_of[var]);
      if (solver.is_true(positive(var))) flip_bit(bits, parity_column);
    }
    solver.meter().charge(row.vars.size() + bits.size());
  }
  const std::vector<uint32_t> pivots = full.reduce(vars.size(), solver.meter());
  for (size_t row = pivots.size(); row < full.num_rows(); ++row)
    if (test_bit(full[row], parity_column)) return nullptr;

  auto tableau = std::make_unique<Tableau>();
  tableau->guard_ = guard;
  tableau->places_.resize(solver.num_vars());
  for (uint32_t row = 0; row < pivots.size(); ++row) {
    tableau->rows_.push_back({vars[pivots[row]], 0, 0});
    tableau->places_[vars[pivots[row]]] = {Place::Kind::row, row};
  }
  tableau->slot_vars_.push_back(no_var);
  for (Var var : vars) {
    if (tableau->places_[var].kind == Place::Kind::row) continue;
    tableau->places_[var] = {Place::Kind::slot, static_cast<uint32_t>(tableau->slot_vars_.size())};
    tableau->slot_vars_.push_back(var);
  }

  size_t words = words_for(tableau->slot_vars_.size());
  if (words <= 8) words = std::bit_ceil(words);  // the widths that add_where_set is fastest at
  tableau->matrix_ = BitMatrix(pivots.size(), 64 * words);
  for (uint32_t row = 0; row < pivots.size(); ++row) {
    for_each_bit(full[row], [&](uint32_t column) {
      if (column == pivots[row]) return;
      set_bit(tableau->matrix_[row],
              column == parity_column ? constant_slot : tableau->places_[vars[column]].index);
    });
    solver.meter().charge(8 * words);
  }
  tableau->num_open_ = static_cast<uint32_t>(pivots.size());
  tableau->unassigned_.resize(words);
  tableau->truth_.resize(words);
  for (size_t slot = 1; slot < tableau->slot_vars_.size(); ++slot)
    set_bit(tableau->unassigned_, slot);
  set_bit(tableau->truth_, constant_slot);
  return tableau;
}

inline bool Tableau::find_unassigned(uint32_t row) {
  const Bits bits = matrix_[row];
  uint32_t& hint = rows_[row].hint;
  if (bits[hint] & unassigned_[hint]) return true;
  for (uint32_t word = 0; word < bits.size(); ++word)
    if (bits[word] & unassigned_[word]) {
      hint = word;
      return true;
    }
  return false;
}

// Exchanges the row's basic variable with one of its unassigned slots. The row itself is symmetric
// in the two and stays as it is; the others have the slot's variable substituted.
void Tableau::pivot(uint32_t row) {
  const MutableBits bits = matrix_[row];
  const uint32_t word = rows_[row].hint;
  const uint32_t slot = 64 * word + std::countr_zero(bits[word] & unassigned_[word]);
  pivot_row_.assign(bits.begin(), bits.end());
  clear_bit(pivot_row_, slot);
  add_where_set(matrix_[0].data(), num_open_, bits.size(), pivot_row_.data(), slot);
  xor_into(bits, pivot_row_);  // undoes adding the row to itself

  std::swap(rows_[row].basic, slot_vars_[slot]);
  places_[rows_[row].basic] = {Place::Kind::row, row};
  places_[slot_vars_[slot]] = {Place::Kind::slot, slot};
  clear_bit(unassigned_, slot);
}

bool Tableau::close(uint32_t row, Solver& solver) {
  const uint32_t last = --num_open_;
  matrix_.swap_rows(row, last);
  std::swap(rows_[row], rows_[last]);
  places_[rows_[row].basic].index = row;
  places_[rows_[last].basic].index = last;
  rows_[last].closed_at = solver.level();

  const Lit implied(rows_[last].basic, !dot(matrix_[last], truth_));
  if (solver.is_false(implied)) {
    solver.set_conflict(implied, Reason::row(last));
    return false;
  }
  if (!solver.is_true(implied)) solver.assign(implied, Reason::row(last));
  return true;
}

bool Tableau::propagate(Solver& solver) {
  if (guard_ != no_lit && !solver.is_true(guard_)) return true;
  bool changed = !std::exchange(active_, true);
  if (changed) active_from_ = solver.level();
  unsettled_.clear();
  uint64_t ticks = (solver.trail().size() - absorbed_) / 2;
  for (Lit lit : solver.trail().subspan(absorbed_)) {
    if (lit.var() >= places_.size()) continue;
    const Place place = places_[lit.var()];
    if (place.kind == Place::Kind::slot) {
      clear_bit(unassigned_, place.index);
      if (!lit.negative()) set_bit(truth_, place.index);
      changed = true;
    } else if (place.kind == Place::Kind::row && place.index < num_open_) {
      unsettled_.push_back(place.index);
      changed = true;
    }
  }
  absorbed_ = solver.trail().size();

  for (uint32_t row : unsettled_) {
    if (!find_unassigned(row)) continue;
    const Var leaving = rows_[row].basic;
    pivot(row);
    if (solver.is_true(positive(leaving))) set_bit(truth_, places_[leaving].index);
    solver.meter().charge(6 + num_open_ * (1 + matrix_.num_words()) / 16);
  }

  bool consistent = true;
  if (changed) {
    const uint32_t open_before = num_open_;
    // Downwards, so that the row swapped in by a closing has been looked at already.
    for (uint32_t row = num_open_; consistent && row-- > 0;)
      if (!find_unassigned(row)) consistent = close(row, solver);
    ticks += open_before / 4 + (open_before - num_open_) * (3 + matrix_.num_words());
  }
  solver.meter().charge(ticks);
  return consistent;
}

void Tableau::backtrack(Lits trail, size_t kept, uint32_t level) {
  if (!active_) return;
  // Without the guard the rows are dormant, and start again from an empty trail when it returns.
  if (level < active_from_) {
    kept = 0;
    active_ = false;
  }
  for (; absorbed_ > kept; --absorbed_) {
    const Var var = trail[absorbed_ - 1].var();
    if (var >= places_.size() || places_[var].kind != Place::Kind::slot) continue;
    set_bit(unassigned_, places_[var].index);
    clear_bit(truth_, places_[var].index);
  }
  while (num_open_ < rows_.size() && rows_[num_open_].closed_at > level) ++num_open_;
}

void Tableau::explain(uint32_t row, std::vector<Lit>& causes) const {
  if (guard_ != no_lit) causes.push_back(~guard_);
  for_each_bit(matrix_[row], [&](uint32_t slot) {
    if (slot != constant_slot) causes.emplace_back(slot_vars_[slot], test_bit(truth_, slot));
  });
}

}  // namespace satcount
