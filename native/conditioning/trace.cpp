#include "conditioning/trace.hpp"

namespace satcount {

namespace {

struct Chances {
  using Value = WideFloat;

  explicit Chances(const Problem& problem) : of_literal(problem.num_vars()) {
    for (Var var = 0; var < problem.num_vars(); ++var) {
      const Variable& variable = problem.vars[var];
      if (!variable.is_weighted()) {
        total <<= variable.role != Role::hidden;
        continue;
      }
      const Weight& weight = problem.weights[variable.weight];
      const WideFloat both = (weight.positive + weight.negative).to_float();
      if ((total *= both).is_zero()) return;
      for (Lit lit : {positive(var), negative(var)})
        of_literal[lit] = weight.of(lit.negative()).to_float() / both;
    }
  }

  static Value times(Value left, Value right) { return left * right; }
  static Value plus(Value left, Value right) { return left + right; }
  static Value halved(Value value, int64_t times) {
    return {value.mantissa(), value.exponent() - times};
  }
  Value literal(Lit lit) const { return of_literal[lit]; }

  Value one = 1, total = 1;
  LitMap<WideFloat> of_literal;
};

// The numbers are in Montgomery's form: each stands for itself over 2^32.
struct Modular {
  using Value = Trace::Residues;

  Modular(const Problem& problem, Value moduli) : moduli(moduli) {
    for (size_t lane = 0; lane < moduli.size(); ++lane) {
      uint32_t inverse = moduli[lane];
      for (int step = 0; step < 4; ++step) inverse *= 2 - moduli[lane] * inverse;
      negated_inverses[lane] = 0 - inverse;
      one[lane] = static_cast<uint32_t>((uint64_t{1} << 32) % moduli[lane]);
    }
    Value half;
    for (size_t lane = 0; lane < moduli.size(); ++lane) half[lane] = (1u << 31) % moduli[lane];
    total = one;
    halves.push_back(one);
    for (size_t left = problem.num_vars() - problem.count_role(Role::hidden); left > 0; --left) {
      total = plus(total, total);
      halves.push_back(times(halves.back(), half));
    }
  }

  Value times(Value left, Value right) const {
    for (size_t lane = 0; lane < left.size(); ++lane) {
      const uint64_t product = uint64_t{left[lane]} * right[lane];
      const uint32_t multiple = static_cast<uint32_t>(product) * negated_inverses[lane];
      const auto own = static_cast<uint32_t>((product + uint64_t{multiple} * moduli[lane]) >> 32);
      left[lane] = std::min(own, own - moduli[lane]);
    }
    return left;
  }
  Value plus(Value left, Value right) const {
    for (size_t lane = 0; lane < left.size(); ++lane)
      left[lane] = std::min(left[lane] + right[lane], left[lane] + right[lane] - moduli[lane]);
    return left;
  }
  Value halved(Value value, size_t count) const { return times(value, halves[count]); }
  Value literal(Lit) const { throw std::invalid_argument("a problem with weights"); }

  Value moduli, negated_inverses, one, total;
  std::vector<Value> halves;  // the powers of 1/2
};

}  // namespace

template <class Ring>
typename Ring::Value Trace::evaluate(Id root, const Ring& ring, Meter& meter) const {
  using Value = typename Ring::Value;
  std::vector<Value> values{Value(), ring.one};
  values.reserve(size_);
  Value sum{}, product = ring.one;
  for (Item item : items_) {
    if (item.kind() == Kind::decision) {
      product = ring.times(product, values[item.value()]);
    } else if (item.kind() == Kind::literal) {
      product = ring.times(product, ring.literal(Lit::from_code(item.value())));
    } else {
      sum = ring.plus(sum, ring.halved(std::exchange(product, ring.one), item.value()));
      if (item.kind() == Kind::last_end) values.push_back(std::exchange(sum, {}));
    }
    meter.charge(1);
  }
  return ring.times(ring.total, values[root]);
}

WideFloat Trace::rounded(Id root, const Problem& problem, Meter& meter) const {
  return evaluate(root, Chances(problem), meter);
}

Trace::Residues Trace::modulo(Id root, const Problem& problem, Residues moduli,
                              Meter& meter) const {
  const Modular ring(problem, moduli);
  meter.charge(4 * problem.num_vars());
  return ring.times(evaluate(root, ring, meter), {1, 1, 1, 1});
}

}  // namespace satcount
