// Each variable's weights are scaled to add up to 1. Every node's value is then a chance, and so is
// the root's derivative by it. So nothing overflows, and an underflow changes the root by no more
// than the smallest number. Plain floating point therefore serves if the root stays far above that.
// Otherwise the rows are done again with a separate exponent.
//
// The reverse pass moves flow from the root to the literals. A node's flow is the share of the
// count that goes through it: an AND gives all of its own to each child, and an OR divides it by
// their values. No weight is ever divided by, so one of 0 needs no special case.
#include "circuit/gradient.hpp"

#include <array>
#include <limits>
#include <numbers>

#include "base/bits.hpp"

namespace satcount {

namespace {

// A value for each of a few rows.
template <class Real>
struct alignas(64) Plain {
  static constexpr size_t size = 64 / sizeof(Real);
  static constexpr Real tiny = std::numeric_limits<Real>::min();
  using Flow = Plain;
  Real lanes[size];

  static Plain all(Real value) {
    Plain result;
    for (Real& lane : result.lanes) lane = value;
    return result;
  }
  // The value is `ratio` * `scale`, where the ratio has this logarithm.
  void set(size_t lane, double, double ratio, double scale) {
    lanes[lane] = static_cast<Real>(ratio * scale);
  }
  double log(size_t lane) const { return std::log(double{lanes[lane]}); }
  // A circuit has fewer than 2^32 edges, each of which may lose `tiny`.
  bool is_accurate(size_t lane) const {
    return lanes[lane] > tiny * Real{0x1p32} / std::numeric_limits<Real>::epsilon();
  }

  void multiply(const Plain& other) {
    for (size_t lane = 0; lane < size; ++lane) lanes[lane] *= other.lanes[lane];
  }
  void add(const Plain& other) {
    for (size_t lane = 0; lane < size; ++lane) lanes[lane] += other.lanes[lane];
  }
  // Subnormal numbers are slow on some processors.
  void normalise() {
    for (Real& lane : lanes) lane = lane < tiny ? 0 : lane;
  }
  Flow share_of(const Plain& sum) const {
    Flow share;
    for (size_t lane = 0; lane < size; ++lane)
      share.lanes[lane] = lanes[lane] / std::max(sum.lanes[lane], tiny);
    return share;
  }
};

// A mantissa from 1 to 2, and a power of two. Zero is the lowest power, so there are no branches.
struct alignas(64) Extended {
  static constexpr size_t size = Plain<double>::size;
  static constexpr double lowest = -1e300;
  using Flow = Plain<double>;
  double mantissas[size], exponents[size];

  static Extended all(double value) {
    Extended result;
    for (size_t lane = 0; lane < size; ++lane)
      result.mantissas[lane] = 1, result.exponents[lane] = value == 0 ? lowest : 0;
    return result;
  }
  void set(size_t lane, double log_ratio, double, double scale) {
    const double power = std::max(log_ratio * std::numbers::log2e, lowest);
    exponents[lane] = std::floor(power) - 1;
    mantissas[lane] = 2 * scale * std::exp2(power - std::floor(power));
  }
  double log(size_t lane) const {
    if (exponents[lane] < lowest / 2) return -std::numeric_limits<double>::infinity();
    return std::log(mantissas[lane]) + exponents[lane] * std::numbers::ln2;
  }
  bool is_accurate(size_t) const { return true; }

  // For a whole number up to 1000. It is 0 below -1022.
  static double two_to(double power) {
    const double biased = std::max(power, -1023.0) + (0x1p52 + 1023);
    return std::bit_cast<double>(std::bit_cast<uint64_t>(biased) << 52);
  }
  void multiply(const Extended& other) {
    for (size_t lane = 0; lane < size; ++lane) {
      mantissas[lane] *= other.mantissas[lane];
      exponents[lane] += other.exponents[lane];
    }
  }
  void add(const Extended& other) {
    for (size_t lane = 0; lane < size; ++lane) {
      const double gap = other.exponents[lane] - exponents[lane];
      mantissas[lane] = mantissas[lane] * two_to(std::min(-gap, 0.0)) +
                        other.mantissas[lane] * two_to(std::min(gap, 0.0));
      exponents[lane] = std::max(exponents[lane], other.exponents[lane]);
    }
  }
  void normalise() {
    constexpr uint64_t fraction = (uint64_t{1} << 52) - 1;
    for (size_t lane = 0; lane < size; ++lane) {
      const auto bits = std::bit_cast<uint64_t>(mantissas[lane]);
      const double biased = std::bit_cast<double>(bits >> 52 | std::bit_cast<uint64_t>(0x1p52));
      exponents[lane] = std::max(exponents[lane] + (biased - (0x1p52 + 1023)), lowest);
      mantissas[lane] = std::bit_cast<double>((bits & fraction) | std::bit_cast<uint64_t>(1.0));
    }
  }
  Flow share_of(const Extended& sum) const {
    Flow share;
    for (size_t lane = 0; lane < size; ++lane)
      share.lanes[lane] = mantissas[lane] / sum.mantissas[lane] *
                          two_to(std::min(exponents[lane] - sum.exponents[lane], 2.0));
    return share;
  }
};

template <class Block>
inline void forward_by(const Circuit& circuit, Block* values, Node first, Node end) {
  constexpr size_t most_unnormalised = 256;
  for (Node gate = first; gate < end; ++gate) {
    const Nodes children = circuit.children(gate);
    Block value = children.empty() ? Block::all(!circuit.is_or(gate)) : values[children[0]];
    if (circuit.is_or(gate))
      for (size_t index = 1; index < children.size(); ++index) value.add(values[children[index]]);
    else
      for (size_t index = 1; index < children.size(); ++index) {
        value.multiply(values[children[index]]);
        if (index % most_unnormalised == 0) value.normalise();
      }
    value.normalise();
    values[gate] = value;
  }
}

// It leaves the gates' flows at 0, ready for the next rows.
template <class Block, class Flow>
inline void reverse_by(const Circuit& circuit, const Block* values, Flow* flows, Node first,
                       Node end) {
  for (Node gate = end; gate-- > first;) {
    Flow flow = std::exchange(flows[gate], Flow::all(0));
    flow.normalise();
    if (circuit.is_or(gate))
      for (Node child : circuit.children(gate)) {
        Flow part = values[child].share_of(values[gate]);
        part.multiply(flow);
        flows[child].add(part);
      }
    else
      for (Node child : circuit.children(gate)) flows[child].add(flow);
  }
}

// These are written out so that each is compiled for every instruction set.
#define SATCOUNT_PASSES(Block)                                                                \
  SATCOUNT_WIDE void forward(const Circuit& circuit, Block* values, Node first, Node end) {   \
    forward_by(circuit, values, first, end);                                                  \
  }                                                                                           \
  SATCOUNT_WIDE void reverse(const Circuit& circuit, const Block* values, Block::Flow* flows, \
                             Node first, Node end) {                                          \
    reverse_by(circuit, values, flows, first, end);                                           \
  }
SATCOUNT_PASSES(Plain<float>)
SATCOUNT_PASSES(Plain<double>)
SATCOUNT_PASSES(Extended)
#undef SATCOUNT_PASSES

// The logarithm of a product of sums of two weights.
class LogTotal {
 public:
  // Gives the literals their scaled weights.
  template <class Block>
  void add(double log_no, double log_yes, size_t lane, Block& no, Block& yes) {
    const double most = std::max(log_no, log_yes);
    const double gap = std::isinf(most) ? 0 : std::min(log_no, log_yes) - most;
    const double ratio = std::exp(gap), scale = 1 / (1 + ratio);
    (log_yes > log_no ? yes : no).set(lane, 0, 1, scale);
    (log_yes > log_no ? no : yes).set(lane, gap, ratio, scale);
    log_ += most;
    if ((product_ *= 1 + ratio) > 0x1p500) log_ += std::log(std::exchange(product_, 1));
  }
  double log() const { return log_ + std::log(product_); }

 private:
  double log_ = 0, product_ = 1;
};

template <class Block, class Real>
class Passes {
 public:
  using Flow = typename Block::Flow;

  Passes(const Circuit& circuit, const CircuitWeights& weights, const LogBatch<Real>& batch,
         Meter& meter)
      : circuit_(circuit), batch_(batch), meter_(meter), values_(circuit, Block::all(1), meter) {
    if (!batch.gradients.empty()) flows_.emplace(circuit, Flow::all(0), meter);
    std::vector<bool> is_given(circuit.num_vars());
    for (Var var : batch.variables) is_given[var] = true;
    const auto log_of = [&](Lit lit) { return weights.rounded(lit).log2() * std::numbers::ln2; };
    for (Var var = 0; var < circuit.num_vars(); ++var)
      for (size_t lane = 0; lane < Block::size && !is_given[var]; ++lane)
        own_totals_[lane].add(log_of(negative(var)), log_of(positive(var)), lane,
                              values_[node_of(negative(var))], values_[node_of(positive(var))]);
  }

  // Returns the first row that it has not done, which is where its numbers did not serve.
  size_t run_from(size_t row) {
    for (const size_t end = batch_.log_counts.size(); row < end; row += Block::size) {
      const size_t size = std::min(Block::size, end - row);
      if (!count(row, size)) return row;
      if (flows_) differentiate(row, size);
    }
    return row;
  }

 private:
  static constexpr Node gates_between_polls = 4096;

  size_t place(size_t row, size_t index) const {
    return 2 * (row * batch_.variables.size() + index);
  }

  bool count(size_t first_row, size_t size) {
    std::array<LogTotal, Block::size> totals = own_totals_;
    for (size_t index = 0; index < batch_.variables.size(); ++index, meter_.charge(4 * size))
      for (size_t lane = 0; lane < size; ++lane) {
        const Var var = batch_.variables[index];
        const Real* const pair = &batch_.log_weights[place(first_row + lane, index)];
        totals[lane].add(pair[0], pair[1], lane, values_[node_of(negative(var))],
                         values_[node_of(positive(var))]);
      }
    for (Node gate = 0; gate < circuit_.num_gates(); meter_.charge(8 * gates_between_polls)) {
      const Node first = gate;
      gate += std::min(gates_between_polls, circuit_.num_gates() - gate);
      forward(circuit_, &values_[0], first, gate);
    }
    const Block& root = values_[circuit_.root()];
    for (size_t lane = 0; lane < size; ++lane) {
      if (!root.is_accurate(lane)) return false;
      batch_.log_counts[first_row + lane] = static_cast<Real>(root.log(lane) + totals[lane].log());
    }
    return true;
  }

  void differentiate(size_t first_row, size_t size) {
    NodeMap<Flow>& flows = *flows_;
    for (size_t lane = 0; lane < size; ++lane)
      flows[circuit_.root()].lanes[lane] =
          batch_.log_counts[first_row + lane] > -std::numeric_limits<Real>::infinity();
    for (Node gate = circuit_.num_gates(); gate > 0; meter_.charge(8 * gates_between_polls)) {
      const Node end = gate;
      gate -= std::min(gates_between_polls, gate);
      reverse(circuit_, &values_[0], &flows[0], gate, end);
    }
    for (size_t index = 0; index < batch_.variables.size(); ++index)
      for (bool value : {false, true}) {
        Flow& flow = flows[node_of({batch_.variables[index], !value})];
        for (size_t lane = 0; lane < size; ++lane)
          batch_.gradients[place(first_row + lane, index) + value] =
              static_cast<Real>(flow.lanes[lane]);
        flow = Flow::all(0);
      }
  }

  const Circuit& circuit_;
  const LogBatch<Real>& batch_;
  Meter& meter_;
  NodeMap<Block> values_;
  std::optional<NodeMap<Flow>> flows_;
  std::array<LogTotal, Block::size> own_totals_{};
};

// Rows of one batch tend to be alike, so once a kind of number has failed, the next does the rest.
template <class... Blocks, class Real>
void by_first_that_serves(const Circuit& circuit, const CircuitWeights& weights,
                          const LogBatch<Real>& batch, Meter& meter) {
  size_t row = 0;
  ((row = row < batch.log_counts.size()
              ? Passes<Blocks, Real>(circuit, weights, batch, meter).run_from(row)
              : row),
   ...);
}

}  // namespace

void log_count(const Circuit& circuit, const CircuitWeights& weights, const LogBatch<float>& batch,
               Meter& meter) {
  by_first_that_serves<Plain<float>, Plain<double>, Extended>(circuit, weights, batch, meter);
}

void log_count(const Circuit& circuit, const CircuitWeights& weights, const LogBatch<double>& batch,
               Meter& meter) {
  by_first_that_serves<Plain<double>, Extended>(circuit, weights, batch, meter);
}

}  // namespace satcount
