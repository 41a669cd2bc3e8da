// Sixteen questions to a pass, in plain doubles. A pass that overflows or underflows is done again
// with wide exponents.
#include <cfenv>

#include "base/bits.hpp"
#include "circuit/evaluate.hpp"

namespace satcount {

namespace {

constexpr size_t block_size = 16;

template <class Number>
struct alignas(64) Block {
  Number lanes[block_size];

  explicit Block(Number value = 0) { std::fill_n(lanes, block_size, value); }
};

// `evaluate` for blocks, written out so that it is compiled for each instruction set.
template <class Number>
inline void evaluate_gates(const Circuit& circuit, Block<Number>* values, Node first, Node end) {
  for (Node gate = first; gate < end; ++gate) {
    Block<Number> value(circuit.is_or(gate) ? 0 : 1);
    if (circuit.is_or(gate))
      for (Node child : circuit.children(gate))
        for (size_t lane = 0; lane < block_size; ++lane)
          value.lanes[lane] += values[child].lanes[lane];
    else
      for (Node child : circuit.children(gate))
        for (size_t lane = 0; lane < block_size; ++lane)
          value.lanes[lane] *= values[child].lanes[lane];
    for (size_t lane = 0; lane < block_size; ++lane) values[gate].lanes[lane] = value.lanes[lane];
  }
}

SATCOUNT_WIDE void evaluate_gates(const Circuit& circuit, Block<double>* values, Node first,
                                  Node end) {
  evaluate_gates<double>(circuit, values, first, end);
}

template <class Number>
class BlockCounter {
 public:
  BlockCounter(const Circuit& circuit, const CircuitWeights& weights, const Questions& batch,
               Meter& meter)
      : circuit_(circuit),
        batch_(batch),
        meter_(meter),
        values_(circuit, Block<Number>(), meter),
        defaults_(circuit.num_vars()) {
    watch_range([&] {
      for (Var var = 0; var < circuit.num_vars(); ++var)
        for (Lit lit : {positive(var), negative(var)})
          values_[node_of(lit)] = Block<Number>(defaults_[lit] = narrowed(weights.rounded(lit)));
    });
    for (int32_t literal : batch.weighted) weighted_.push_back(circuit.find(literal).value());
  }

  // False if a double could not hold some value, now or earlier.
  bool count(size_t first, std::span<WideFloat> counts) {
    const size_t width = batch_.assumed.size() / batch_.size;
    std::vector<Lit> denied;
    for (size_t lane = 0; lane < counts.size(); ++lane) {
      for (size_t index = 0; index < weighted_.size(); ++index)
        values_[node_of(weighted_[index])].lanes[lane] =
            widened(batch_.weights[(first + lane) * weighted_.size() + index]);
      for (int32_t literal : batch_.assumed.subspan((first + lane) * width, width))
        if (literal != 0)
          values_[node_of(denied.emplace_back(~circuit_.find(literal).value()))].lanes[lane] = 0;
      meter_.charge(weighted_.size() + 8 * width);
    }
    constexpr Node gates_between_polls = 4096;
    for (Node gate = 0; gate < circuit_.num_gates() && in_range_;
         gate += std::min(gates_between_polls, circuit_.num_gates() - gate)) {
      const Node end = gate + std::min(gates_between_polls, circuit_.num_gates() - gate);
      watch_range([&] { evaluate_gates(circuit_, &values_[0], gate, end); });
      meter_.charge(16 * static_cast<uint64_t>(end - gate));
    }
    for (size_t lane = 0; lane < counts.size(); ++lane)
      counts[lane] = widest(values_[circuit_.root()].lanes[lane]);
    for (Lit lit : denied) values_[node_of(lit)] = Block<Number>(defaults_[lit]);
    return in_range_;
  }

 private:
  static constexpr bool is_plain = std::is_same_v<Number, double>;

  static WideFloat widest(WideFloat value) { return value; }
  static WideFloat widest(double value) {
    int exponent = 0;
    const double mantissa = std::frexp(value, &exponent);  // also takes subnormal numbers
    return {mantissa, exponent};
  }
  static Number widened(double value) {
    if constexpr (is_plain)
      return value;
    else
      return widest(value);
  }
  static Number narrowed(WideFloat value) {
    if constexpr (is_plain)
      return std::ldexp(value.mantissa(),
                        static_cast<int>(std::clamp<int64_t>(value.exponent(), -5000, 5000)));
    else
      return value;
  }

  // A poll runs Python, which may touch the flags, so none happens inside.
  template <class Work>
  void watch_range(Work&& work) {
    std::feclearexcept(FE_OVERFLOW | FE_UNDERFLOW);
    work();
    if (is_plain && std::fetestexcept(FE_OVERFLOW | FE_UNDERFLOW)) in_range_ = false;
  }

  const Circuit& circuit_;
  const Questions& batch_;
  Meter& meter_;
  NodeMap<Block<Number>> values_;
  LitMap<Number> defaults_;
  std::vector<Lit> weighted_;
  bool in_range_ = true;
};

// Returns how many are done.
template <class Number>
size_t count_from(size_t first, std::span<WideFloat> counts, BlockCounter<Number> counter) {
  while (first < counts.size()) {
    const size_t size = std::min(block_size, counts.size() - first);
    if (!counter.count(first, counts.subspan(first, size))) break;
    first += size;
  }
  return first;
}

}  // namespace

std::vector<WideFloat> count_batch(const Circuit& circuit, const CircuitWeights& weights,
                                   const Questions& batch, Meter& meter) {
  std::vector<WideFloat> counts(batch.size);
  const size_t done = count_from<double>(0, counts, {circuit, weights, batch, meter});
  if (done < counts.size()) count_from<WideFloat>(done, counts, {circuit, weights, batch, meter});
  return counts;
}

}  // namespace satcount
