// Incremental Gauss-Jordan elimination during search, in the simplex form of Han and Jiang (2012).
//
// Each row says that its basic variable is the XOR of some slots, and each other variable has a
// slot. Only the slots are stored, so a cell of dimension below 64 costs one word a row however
// long its XORs are. At a fixed point every open row has an unassigned basic variable and an
// unassigned slot, which makes the propagation complete: the rows imply nothing more.
//
// A row whose variables all have values is closed. Pivots never touch it, so it serves as its own
// reason, and backtracking only has to reopen it: any basis is as good as another.
#pragma once

#include <memory>

#include "base/literal.hpp"
#include "xor/bit_matrix.hpp"

namespace satcount {

class Solver;

class Tableau {
 public:
  // Null if the rows contradict each other. The solver is at level 0.
  static std::unique_ptr<Tableau> build(std::span<const Xor> rows, Lit guard, Solver& solver);

  // Takes in the solver's new literals and assigns what the rows imply. False on a conflict.
  bool propagate(Solver& solver);
  // Called before the trail is cut to `kept` literals, which end level `level`.
  void backtrack(Lits trail, size_t kept, uint32_t level);
  // Appends the false literals that fix the basic variable of a closed row.
  void explain(uint32_t row, std::vector<Lit>& causes) const;

 private:
  // Slot 0 is the constant true, which makes the parity part of the row.
  static constexpr uint32_t constant_slot = 0;

  struct Place {
    enum class Kind : uint8_t { absent, slot, row };
    Kind kind = Kind::absent;
    uint32_t index = 0;
  };
  struct RowState {
    Var basic;
    uint32_t hint;  // the word in which an unassigned slot was last found
    uint32_t closed_at;
  };

  bool find_unassigned(uint32_t row);
  void pivot(uint32_t row);
  bool close(uint32_t row, Solver& solver);

  BitMatrix matrix_;
  std::vector<RowState> rows_;
  uint32_t num_open_ = 0;  // open rows come first; closed ones follow, the latest first
  std::vector<Var> slot_vars_;
  std::vector<Place> places_;
  std::vector<uint64_t> unassigned_, truth_;  // by slot
  std::vector<uint64_t> pivot_row_;
  std::vector<uint32_t> unsettled_;
  Lit guard_ = no_lit;
  bool active_ = false;
  uint32_t active_from_ = 0;  // the level at which the guard became true
  size_t absorbed_ = 0;       // literals of the trail
};

}  // namespace satcount
