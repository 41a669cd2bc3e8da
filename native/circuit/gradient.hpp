// The logarithm of a weighted count and its gradient, for a batch of weights.
#pragma once

#include "circuit/evaluate.hpp"

namespace satcount {

// A row of `log_weights` has two natural logarithms for each of `variables`: that of the weight of
// false, and that of true. Minus infinity is a weight of 0. Other variables keep the circuit's own.
template <class Real>
struct LogBatch {
  std::span<const Var> variables;
  std::span<const Real> log_weights;
  std::span<Real> log_counts;  // one for each row
  // Empty, or laid out like the weights. An entry is the share of the count that has its literal,
  // and 0 if the count is.
  std::span<Real> gradients;
};

void log_count(const Circuit& circuit, const CircuitWeights& weights, const LogBatch<float>& batch,
               Meter& meter);
void log_count(const Circuit& circuit, const CircuitWeights& weights, const LogBatch<double>& batch,
               Meter& meter);

}  // namespace satcount
