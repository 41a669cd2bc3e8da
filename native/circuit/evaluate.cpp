#include "circuit/evaluate.hpp"

#include "parse/number.hpp"

namespace satcount {

namespace {

std::vector<Node> last_parents(const Circuit& circuit, Meter& meter) {
  std::vector<Node> found(static_cast<size_t>(circuit.num_gates()));
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    for (Node child : circuit.children(gate))
      if (!is_literal(child)) found[child] = gate;
    meter.charge(1 + circuit.children(gate).size());
  }
  return found;
}

// A value is dropped once its last parent has used it, since a value can be as long as the circuit.
template <class Whole, class WeightOf>
Whole whole_count(const Question& question, WeightOf weight_of) {
  constexpr size_t short_product = 64;
  const Circuit& circuit = question.circuit;
  Meter& meter = question.meter;
  auto values = question.leaves<Whole>(weight_of);
  std::vector<Node> last_parent;
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    const Nodes children = circuit.children(gate);
    Whole value = circuit.is_or(gate) ? 0 : 1;
    if (circuit.is_or(gate)) {
      for (Node child : children) value += values[child];
    } else if (children.size() <= short_product) {
      for (Node child : children)
        if (!values[child].is_one()) value.multiply(values[child], meter);
    } else {
      std::vector<Whole> factors;
      for (Node child : children) factors.push_back(values[child]);
      value = product_of(std::move(factors), meter);
    }
    meter.charge(2 + children.size() + value.heap_bytes() / 4);
    if (last_parent.empty() && value.heap_bytes() > 256) last_parent = last_parents(circuit, meter);
    values[gate] = std::move(value);
    for (Node child : last_parent.empty() ? Nodes() : children)
      if (!is_literal(child) && last_parent[child] == gate) values[child] = 0;
  }
  return std::move(values[circuit.root()]);
}

}  // namespace

CircuitWeights::CircuitWeights(const Circuit& circuit, std::span<const int32_t> literals,
                               std::string_view texts, bool unlisted_weigh_half, Meter& meter)
    : exact_(circuit.num_vars(), 1), rounded_(circuit.num_vars(), 1) {
  if (literals.empty() && !unlisted_weigh_half) return;
  LitMap<Rational> given(circuit.num_vars(), {1, unlisted_weigh_half ? 2 : 1});
  for (int32_t literal : literals)
    given[circuit.find(literal).value()] = take_stored_weight(texts, meter);
  for (Var var = 0; var < circuit.num_vars(); ++var) {
    auto [yes, no, denominator] =
        over_one_denominator(given[positive(var)], given[negative(var)], meter);
    is_signed_ |= yes.is_signed() || no.is_signed();
    bits_ += std::max({yes.bit_length(), no.bit_length(), denominator.bit_length()}) - 1;
    rounded_[positive(var)] = yes.to_float() / denominator.to_float();
    rounded_[negative(var)] = no.to_float() / denominator.to_float();
    exact_[positive(var)] = std::move(yes);
    exact_[negative(var)] = std::move(no);
    denominators_.push_back(std::move(denominator));
  }
}

Gaussian exact_count(const Question& question) {
  const auto& weights = question.weights;
  if (weights.is_signed())
    return whole_count<Gaussian>(question, [&](Lit lit) { return weights.exact(lit); });
  return whole_count<Integer>(question, [&](Lit lit) { return weights.exact(lit).real; });
}

NodeMap<Integer> exact_values(const Question& question) {
  auto values = question.leaves<Integer>([&](Lit lit) { return question.weights.exact(lit).real; });
  const auto multiply = [&](Integer& product, const Integer& factor) {
    if (factor.is_one()) return;
    product.multiply(factor, question.meter);
    question.meter.charge(product.heap_bytes() / 8);
  };
  evaluate(
      question.circuit, values, [](Integer& sum, const Integer& term) { sum += term; }, multiply,
      question.meter);
  return values;
}

NodeMap<WideFloat> rounded_values(const Question& question) {
  auto values = question.leaves<WideFloat>([&](Lit lit) { return question.weights.rounded(lit); });
  evaluate(
      question.circuit, values, [](WideFloat& sum, WideFloat term) { sum += term; },
      [](WideFloat& product, WideFloat factor) { product *= factor; }, question.meter);
  return values;
}

NodeMap<uint8_t> satisfiable_nodes(const Question& question) {
  auto values = question.leaves<uint8_t>([](Lit) { return uint8_t{1}; });
  evaluate(
      question.circuit, values, [](uint8_t& any, uint8_t other) { any |= other; },
      [](uint8_t& all, uint8_t other) { all &= other; }, question.meter);
  return values;
}

// Counts the roundings on the worst way from the leaves: those of factors add up, those of terms do
// not.
double rounding_error(const Circuit& circuit, Meter& meter) {
  constexpr double in_a_weight = 4;
  NodeMap<double> roundings(circuit, in_a_weight, meter);
  evaluate(
      circuit, roundings, [](double& most, double other) { most = std::max(most, other) + 1; },
      [](double& total, double other) { total += other + 1; }, meter);
  return 1.01 * (roundings[circuit.root()] + 1) * 0x1p-53;
}

}  // namespace satcount
