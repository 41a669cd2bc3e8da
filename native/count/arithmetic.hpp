// What the search computes with: whole numbers, real or complex, or floating point. A branch builds
// up a Product, and a component is worth a Count.
#pragma once

#include "base/bytes.hpp"
#include "count/truth_table.hpp"

namespace satcount {

template <class Whole>
size_t heap_bytes(const Whole& number) {
  return number.heap_bytes();
}
inline size_t heap_bytes(const WideFloat&) { return 0; }
template <class Whole>
WideFloat to_float(const Whole& number) {
  return number.to_float();
}
inline WideFloat to_float(const WideFloat& number) { return number; }

template <class Number>
class Arithmetic {
 public:
  using Count = Number;
  static constexpr bool has_tables = true;

  // Large factors wait in a binary counter, so that a long product multiplies numbers of like size.
  struct Product {
    Number value = 1;
    uint64_t doublings = 0;
    std::vector<Number> large;
  };

  Arithmetic(const Problem& problem, Meter& meter) : vars_(problem.vars), meter_(meter) {
    for (const Variable& variable : vars_) {
      if (!variable.is_weighted()) continue;
      const Weight& weight = problem.weights[variable.weight];
      if (weights_.size() <= variable.weight) weights_.resize(problem.weights.size());
      weights_[variable.weight] = {convert(weight.positive), convert(weight.negative),
                                   convert(weight.positive + weight.negative)};
    }
  }

  // Whether `times_literal` ever does anything.
  void put(ByteWriter& out, const Count& count) const { out.put(count); }
  Count get(ByteReader& in) const { return in.get<Count>(); }

  bool needs_literals() const { return !weights_.empty(); }

  void times(Product& product, const Count& count) {
    product.value *= count;
    if (heap_bytes(product.value) > large_bytes) [[unlikely]]
      set_aside(product);
  }
  void times_literal(Product& product, Lit lit) {
    if (vars_[lit.var()].is_weighted()) times(product, weight_of(lit));
  }
  void times_free(Product& product, Var var) {
    if (vars_[var].is_weighted())
      times(product, weights_[vars_[var].weight].either);
    else
      product.doublings += vars_[var].role == Role::support;
  }

  Count finish(Product product) {
    for (; !product.large.empty(); product.large.pop_back())
      multiply_large(product.value, product.large.back());
    if (product.doublings) product.value <<= product.doublings;
    return std::move(product.value);
  }
  // The counts of the two branches on a variable.
  Count either(Var, Count first, const Count& second) { return std::move(first += second); }

  Count of_table(const TruthTable& table) {
    if (table.weighted().empty()) return Number(table.counts()[0]);
    sums_.clear();
    for (uint32_t count : table.counts()) sums_.push_back(Number(count));
    size_t size = sums_.size();
    for (Var var : table.weighted()) {
      size /= 2;
      for (size_t index = 0; index < size; ++index)
        sums_[index] = weighed(std::move(sums_[2 * index]), negative(var)) +
                       weighed(std::move(sums_[2 * index + 1]), positive(var));
    }
    meter_.charge(2 * sums_.size());
    return std::move(sums_[0]);
  }

  // A single clause over support variables, without a search as deep as the clause is long.
  Count of_clause(Words codes) {
    Number satisfied = 0, falsified = 1;
    if (!needs_literals()) {
      satisfied = 1;
      satisfied <<= codes.size();
      return satisfied + Number(-1);
    }
    for (uint32_t code : codes) {
      const Lit lit = Lit::from_code(code);
      const bool weighted = vars_[lit.var()].is_weighted();
      satisfied *= weighted ? weights_[vars_[lit.var()].weight].either : Number(2);
      satisfied += weighted ? falsified * weight_of(lit) : falsified;
      if (weighted) falsified *= weight_of(~lit);
      meter_.charge(4 + heap_bytes(satisfied));
    }
    return satisfied;
  }

  static WideFloat estimate(const Count& count) { return to_float(count); }
  static WideFloat estimate(const Product& product) {
    WideFloat value = to_float(product.value);
    for (const Number& factor : product.large) value *= to_float(factor);
    return value <<= product.doublings;
  }

 private:
  static constexpr size_t large_bytes = 512;
  struct Weights {
    Number positive, negative, either;
  };

  static Number convert(const Gaussian& number) {
    if constexpr (std::is_same_v<Number, Gaussian>)
      return number;
    else if constexpr (std::is_same_v<Number, Integer>)
      return number.real;
    else
      return number.to_float();
  }
  const Number& weight_of(Lit lit) const {
    const Weights& weights = weights_[vars_[lit.var()].weight];
    return lit.negative() ? weights.negative : weights.positive;
  }
  Number weighed(Number number, Lit lit) const {
    return std::move(number.is_zero() ? number : number *= weight_of(lit));
  }

  void multiply_large(Number& value, const Number& factor) {
    if constexpr (std::is_same_v<Number, WideFloat>)
      value *= factor;
    else
      value.multiply(factor, meter_);
    meter_.charge(4 * heap_bytes(value));
  }
  void set_aside(Product& product) {
    std::vector<Number>& large = product.large;
    large.push_back(std::exchange(product.value, Number(1)));
    for (; large.size() > 1 && heap_bytes(large.end()[-2]) < 2 * heap_bytes(large.back());
         large.pop_back())
      multiply_large(large.end()[-2], large.back());
  }

  const std::span<const Variable> vars_;
  Meter& meter_;
  std::vector<Weights> weights_;
  std::vector<Number> sums_;
};

}  // namespace satcount
