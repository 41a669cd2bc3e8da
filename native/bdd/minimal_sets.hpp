// The minimal sets of true variables among a circuit's models, as a zero-suppressed diagram (Rauzy
// 1993). They are counted and ranked on the diagram, without being listed.
#pragma once

#include "base/integer.hpp"
#include "bdd/bdd.hpp"
#include "circuit/evaluate.hpp"

namespace satcount {

class MinimalSets {
 public:
  // The variables are taken in the circuit's own order. Helpers are in no set.
  MinimalSets(const Question& question, Helpers helpers);

  Integer count() const;
  // The sets whose variables' chances have the highest product, in order, each with that product. A
  // variable's chance is in proportion to its two weights, which must not be negative.
  std::vector<std::pair<std::vector<int32_t>, WideFloat>> likeliest(size_t how_many) const;

 private:
  using Ref = Bdd::Ref;
  // `without` keeps the sets of the left family that hold no set of the right one. `join` has the
  // union of each two sets, and takes families with no variable in common.
  enum Operation : uint32_t { unite, without, join };
  struct Frame {
    Operation operation;
    Ref left, right;
    int stage = 0;
    Ref first = Bdd::zero;
  };

  Ref apply(Operation operation, Ref left, Ref right);
  void start(Operation operation, Ref left, Ref right);

  const Circuit& circuit_;
  const CircuitWeights& weights_;
  Meter& meter_;
  Bdd nodes_;  // here `zero` is the empty family, and `one` has only the empty set
  std::vector<Frame> frames_;
  Ref result_ = Bdd::zero, root_ = Bdd::zero;
};

}  // namespace satcount
