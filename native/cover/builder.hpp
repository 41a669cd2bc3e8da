// A first covering sample, by one pass over the tuples (after Krieter and others 2020).
//
// Each row is a model in which some literals are locked. A tuple is put into a row whose locks
// allow it, and is locked there. If no row can be repaired to have it, the solver either refutes
// the tuple or gives a new row. Locks are never lifted, so a tuple stays covered.
#pragma once

#include "cover/cover.hpp"

namespace satcount {

class CoverBuilder {
 public:
  explicit CoverBuilder(Cover& cover);

  // True once every tuple is covered or refuted. The cover's best sample is then this one.
  bool run(uint64_t budget);
  // Of the best sample, from random tuples. Those that propagation does not refute count as
  // possible, so it tends to be too low.
  double estimate_coverage(size_t num_tuples);

 private:
  bool finish_stem(uint64_t until);
  bool next_stem();
  bool place(const Tuple& tuple, uint64_t until);
  bool place_in_a_row(const Tuple& tuple, Lits implied);

  Cover& cover_;
  SampleRows rows_, locks_;
  const Lits literals_;
  // The tuple in hand, as falling positions in `literals_`. Its stem is all but the last.
  std::array<size_t, most_strength> positions_{};
  std::vector<uint64_t> allowed_;
  bool is_solving_ = false;
};

}  // namespace satcount
