// Compiles gates bottom-up, to one BDD for each module, and joins those into a circuit.
#pragma once

#include "bdd/bdd.hpp"
#include "circuit/evaluate.hpp"
#include "gates/orders.hpp"

namespace satcount {

class ModuleBdds {
 public:
  ModuleBdds(const GateGraph& graph, GateOrder order, Meter& meter);

  // True once all diagrams are complete.
  bool run(uint64_t budget);
  double progress() const;
  bool is_ahead_of(const ModuleBdds& other) const;
  size_t bytes() const { return 56 * bdd_.size(); }

  // ---- These are for complete diagrams, and mean what they do for a layered one.
  bool is_empty() const {
    return graph_.is_false() || diagrams_[positive(graph_.root())] == Bdd::zero;
  }
  size_t num_edges() const { return 2 * bdd_.size(); }
  // They are in the order of the diagrams, as in the circuit.
  std::vector<int32_t> variables() const;
  std::pair<WideFloat, double> rounded_weight(const Circuit& names, const CircuitWeights& weights,
                                              Meter& meter) const;
  Circuit circuit(Meter& meter) const;

 private:
  std::vector<Bdd::Ref> nodes_below(Bdd::Ref root, std::vector<uint32_t>& places) const;
  template <class Number>
  Number chance(const LitMap<Number>& of_literal, Meter& meter) const;
  Bdd::Ref diagram_of(Lit input);
  void start_gate(Lit lit);

  const GateGraph& graph_;
  Meter& meter_;
  Bdd bdd_;
  // The modules that each module's diagram decides have consecutive levels.
  std::vector<Var> at_level_;
  std::vector<uint32_t> level_of_;
  std::vector<std::pair<uint32_t, uint32_t>> levels_within_;
  std::vector<Lit> wanted_;            // gates with the signs under which they are used, bottom-up
  std::vector<uint64_t> ticks_at_{0};  // when each was done; the last entry is the present
  LitMap<Bdd::Ref> diagrams_;

  // The gate in hand. Entry i of `at_least_` says that so many of the inputs so far are true.
  std::vector<Bdd::Ref> operands_, at_least_;
  size_t next_count_ = 0;
  std::optional<Bdd::Ref> with_operand_;
};

}  // namespace satcount
