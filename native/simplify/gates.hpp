// Gate detection by meaning rather than by pattern. A variable is the output of a gate if those of
// its clauses whose other variables are known leave it at most one value. That covers AND, XOR,
// if-then-else and whatever elimination has made of them, and the order of discovery is acyclic.
#pragma once

#include "base/groups.hpp"

namespace satcount {

class GateTest {
 public:
  GateTest(const ClauseList& clauses, size_t num_vars, Meter& meter)
      : clauses_(clauses), meter_(meter), forced_(num_vars), local_index_(num_vars, absent) {}

  // True if the clauses, with `output` taken out, are unsatisfiable. False if that is too hard to
  // tell.
  bool defines(Var output, std::span<const uint32_t> members);

 private:
  static constexpr uint8_t absent = UINT8_MAX;
  // A clause over at most 64 variables.
  struct Masks {
    uint64_t positive = 0, negative = 0;
  };

  bool collect(Var output, std::span<const uint32_t> members);
  bool refute(uint64_t is_true, uint64_t is_false);

  const ClauseList& clauses_;
  Meter& meter_;
  LitMap<uint8_t> forced_;
  std::vector<uint8_t> local_index_;
  std::vector<Var> locals_;
  std::vector<Masks> masks_;
  int branches_left_ = 0;
};

class GateClosure {
 public:
  GateClosure(const ClauseList& clauses, const Groups<uint32_t>& occurs, Meter& meter);

  // Makes the variable known. `close` then adds every gate output that follows.
  void give(Var var);
  void close();

  bool is_known(Var var) const { return position_[var] != no_var; }
  // The known variables, each gate after its inputs.
  std::span<const Var> order() const { return order_; }
  uint32_t position(Var var) const { return position_[var]; }

 private:
  // The clauses that lack only one variable.
  struct Bucket {
    uint32_t sizes[2] = {0, 0};  // by the variable's sign in them
    uint32_t next_try = 0;
    bool queued = false;
  };
  struct Unknowns {
    uint32_t count = 0;
    uint32_t codes = 0;  // the XOR of the unknown literals: at a count of 1, the last one
  };

  void add_to_bucket(Lit lit);

  const Groups<uint32_t>& occurs_;
  Meter& meter_;
  GateTest test_;
  std::vector<Unknowns> unknowns_;
  std::vector<Bucket> buckets_;
  std::vector<Var> order_, queue_;
  std::vector<uint32_t> position_, members_;
};

}  // namespace satcount
