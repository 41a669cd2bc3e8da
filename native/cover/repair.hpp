// Changes a model so that it has some literals, by flipping few other variables. It may fail even
// if such a model exists, but its cost follows the size of the change.
#pragma once

#include "base/groups.hpp"
#include "base/random.hpp"
#include "cover/rows.hpp"

namespace satcount {

class Repair {
 public:
  struct Terms {
    const SampleRows* locks = nullptr;  // the row's literals in these must stay
    const int64_t* costs = nullptr;     // of flipping each variable
    int64_t most_cost = INT64_MAX;
  };

  // The clauses and the random numbers must outlive it.
  Repair(const ClauseList& clauses, size_t num_vars, Random& random, Meter& meter);

  // It leaves the row as it is. If it succeeds, `changes` has the literals that would be new.
  bool plan(const SampleRows& rows, size_t row, Lits wanted, const Terms& terms);
  Lits changes() const { return changes_; }
  int64_t cost() const { return cost_; }
  // In the planned model.
  bool is_true(Lit lit) const { return rows_->has(row_, lit) != (states_[lit.var()] == flipped); }

 private:
  enum State : uint8_t { open, kept, flipped };

  int64_t cost_of(Lit lit) const { return terms_.costs ? terms_.costs[lit.var()] : 0; }
  void flip(Lit lit);
  bool is_false(uint32_t clause);
  bool propagate();
  bool choose();

  const ClauseList& clauses_;
  const Groups<uint32_t> occurs_;
  Random& random_;
  Meter& meter_;

  const SampleRows* rows_ = nullptr;
  size_t row_ = 0, propagated_ = 0;
  Terms terms_;
  int64_t cost_ = 0;
  std::vector<State> states_;
  std::vector<Lit> wanted_, changes_, choices_;
  std::vector<uint32_t> waiting_;  // false clauses with several choices
};

}  // namespace satcount
