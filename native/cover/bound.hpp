// Lower bounds on the size of any covering sample. They read the possible tuples off the cover's
// best sample, which must be complete.
#pragma once

#include "cover/cover.hpp"
#include "xor/bit_matrix.hpp"

namespace satcount {

// If m variables take all four pairs of values, two by two, a sample needs N rows with
// C(N - 1, ceil(N / 2)) >= m (Katona 1973; Kleitman and Spencer 1973).
size_t bound_by_independence(const Cover& cover);

// Tuples of which no model has two need a row each (Krupke and others 2025). It looks for a large
// such set among the tuples that only one row has, as a clique in the graph of exclusions.
class ExclusiveTuples {
 public:
  explicit ExclusiveTuples(Cover& cover) : cover_(cover) {}

  // Starts from the largest set so far, with other candidates. Returns the size of the largest.
  size_t improve(size_t num_candidates, uint64_t budget);

 private:
  void draw_candidates(size_t how_many);
  void find_exclusions();
  void search(uint64_t budget);

  Cover& cover_;
  std::vector<Tuple> largest_, candidates_;
  BitMatrix excludes_;
};

}  // namespace satcount
