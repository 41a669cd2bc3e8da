// Counting on a circuit: one pass from the literals to the root.
#pragma once

#include <string_view>

#include "circuit/circuit.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// The weights of a circuit's literals, as whole numbers over a common denominator.
class CircuitWeights {
 public:
  // As in Dimacs; of two weights for a literal the later counts. The circuit must mention them all.
  CircuitWeights(const Circuit& circuit, std::span<const int32_t> literals, std::string_view texts,
                 bool unlisted_weigh_half, Meter& meter);

  const Gaussian& exact(Lit lit) const { return exact_[lit]; }
  const std::vector<Integer>& denominators() const { return denominators_; }
  // Already divided by its denominator.
  WideFloat rounded(Lit lit) const { return rounded_[lit]; }
  // Some weight is negative or complex.
  bool is_signed() const { return is_signed_; }
  uint64_t bits() const { return bits_; }

 private:
  LitMap<Gaussian> exact_;
  LitMap<WideFloat> rounded_;
  std::vector<Integer> denominators_;
  bool is_signed_ = false;
  uint64_t bits_ = 0;
};

// A range of variables, by name, that the others determine and that have no weights.
struct Helpers {
  uint32_t first = 0, end = 0;

  bool has(uint32_t name) const { return first <= name && name < end; }
};

// A circuit under weights and assumptions.
struct Question {
  const Circuit& circuit;
  const CircuitWeights& weights;
  std::span<const int32_t> assumed;  // the circuit must mention them
  Meter& meter;

  template <class Number, class Leaf>
  NodeMap<Number> leaves(Leaf&& value_of) const {
    NodeMap<Number> values(circuit, Number(0), meter);
    for (Var var = 0; var < circuit.num_vars(); ++var)
      for (Lit lit : {positive(var), negative(var)}) values[node_of(lit)] = value_of(lit);
    for (int32_t literal : assumed) values[node_of(~circuit.find(literal).value())] = Number(0);
    return values;
  }
};

// Fills in the gates. `add` and `multiply` update their first argument.
template <class Number, class Add, class Multiply>
void evaluate(const Circuit& circuit, NodeMap<Number>& values, Add&& add, Multiply&& multiply,
              Meter& meter) {
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    const Nodes children = circuit.children(gate);
    meter.charge(2 + children.size());
    if (children.empty()) {
      values[gate] = Number(circuit.is_or(gate) ? 0 : 1);
      continue;
    }
    Number value = values[children[0]];
    if (circuit.is_or(gate))
      for (Node child : children.subspan(1)) add(value, values[child]);
    else
      for (Node child : children.subspan(1)) multiply(value, values[child]);
    values[gate] = std::move(value);
  }
}

// The weighted count times the denominators of the weights.
Gaussian exact_count(const Question& question);
// The weighted count below each node, for real weights: times the denominators of its variables, or
// rounded.
NodeMap<Integer> exact_values(const Question& question);
NodeMap<WideFloat> rounded_values(const Question& question);
// Whether each node has a model, whatever the weights.
NodeMap<uint8_t> satisfiable_nodes(const Question& question);

// A bound on the relative error of a rounded value, if no weight is negative.
double rounding_error(const Circuit& circuit, Meter& meter);

// Many rounded counts. Row i of `assumed` holds the literals of question i, padded with 0. If there
// are `weights`, row i of them replaces the circuit's, with an entry for each of `weighted`.
struct Questions {
  size_t size = 0;
  std::span<const int32_t> assumed, weighted;
  std::span<const double> weights;
};
std::vector<WideFloat> count_batch(const Circuit& circuit, const CircuitWeights& weights,
                                   const Questions& batch, Meter& meter);

}  // namespace satcount
