#include "circuit/importance.hpp"

namespace satcount {

namespace {

// (high + low) * 2^exponent, to about 104 bits (Dekker 1971).
struct DoubleDouble {
  double high = 0, low = 0;
  int64_t exponent = 0;

  DoubleDouble(WideFloat value = {}) : high(value.mantissa()), exponent(value.exponent()) {}
  DoubleDouble(int value) : DoubleDouble(WideFloat(value)) {}
  WideFloat rounded() const { return {high + low, exponent}; }

  void assign(double large, double small) {
    high = large + small;
    low = small - (high - large);
    if (const double size = std::abs(high); size > 0x1p100 || (size < 0x1p-100 && size > 0)) {
      const int shift = std::ilogb(high);
      high = std::ldexp(high, -shift);
      low = std::ldexp(low, -shift);
      exponent += shift;
    }
  }
  void operator*=(const DoubleDouble& other) {
    const double product = high * other.high;
    exponent += other.exponent;
    assign(product, std::fma(high, other.high, -product) + (high * other.low + low * other.high));
  }
  void operator+=(DoubleDouble other) {
    if (other.high == 0) return;
    if (high == 0 || exponent < other.exponent) std::swap(*this, other);
    if (other.high == 0 || exponent - other.exponent > 500) return;
    const double scale = std::ldexp(1.0, static_cast<int>(other.exponent - exponent));
    const double term = other.high * scale, sum = high + term, taken = sum - high;
    assign(sum, (high - (sum - taken)) + (term - taken) + (low + other.low * scale));
  }
};

}  // namespace

std::optional<std::pair<WideFloat, std::vector<Sensitivity>>> sensitivities(
    const Question& question, Helpers helpers) {
  const Circuit& circuit = question.circuit;
  const auto weight_of = [&](Lit lit) { return question.weights.rounded(lit); };
  auto values = question.leaves<DoubleDouble>(weight_of);
  evaluate(
      circuit, values, [](DoubleDouble& sum, const DoubleDouble& term) { sum += term; },
      [](DoubleDouble& product, const DoubleDouble& factor) { product *= factor; }, question.meter);

  // A child of an AND gets the product of its siblings, with no division, since a value may be 0.
  NodeMap<DoubleDouble> slopes(circuit, 0, question.meter);
  slopes[circuit.root()] = 1;
  std::vector<DoubleDouble> later;
  for (Node gate = circuit.root(); gate >= 0; --gate) {
    const Nodes children = circuit.children(gate);
    question.meter.charge(2 + 4 * children.size());
    DoubleDouble earlier = slopes[gate];
    if (circuit.is_or(gate)) {
      for (Node child : children) slopes[child] += earlier;
      continue;
    }
    later.assign(children.size() + 1, 1);
    for (size_t index = children.size(); index-- > 1;)
      (later[index] = later[index + 1]) *= values[children[index]];
    for (size_t index = 0; index < children.size(); ++index) {
      later[index + 1] *= earlier;
      slopes[children[index]] += later[index + 1];
      earlier *= values[children[index]];
    }
  }

  WideFloat total = 1;
  for (Var var = 0; var < circuit.num_vars(); ++var)
    if (!helpers.has(circuit.names()[var]))
      total *= weight_of(positive(var)) + weight_of(negative(var));
  if (total.is_zero()) return std::nullopt;
  for (int32_t literal : question.assumed) slopes[node_of(~circuit.find(literal).value())] = 0;
  const auto doubt = static_cast<int64_t>(std::bit_width(circuit.num_edges())) - 102;
  std::vector<Sensitivity> found;
  for (Var var = 0; var < circuit.num_vars(); ++var) {
    const WideFloat both = weight_of(positive(var)) + weight_of(negative(var)), unit = both / total;
    const DoubleDouble &yes = slopes[node_of(positive(var))], &no = slopes[node_of(negative(var))];
    DoubleDouble gap = no;
    gap *= -1;
    gap += yes;
    const bool is_noise =
        gap.rounded().exponent() < yes.rounded().exponent() + doubt && !yes.rounded().is_zero();
    found.push_back({weight_of(positive(var)) / both, yes.rounded() * unit, no.rounded() * unit,
                     is_noise ? 0 : gap.rounded() * unit});
  }
  return std::pair(values[circuit.root()].rounded() / total, std::move(found));
}

}  // namespace satcount
