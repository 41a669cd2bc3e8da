// The domain in which the exact search finds the best choice: a maximum over the chosen variables,
// which it branches on first, and sums below.
#pragma once

#include "count/arithmetic.hpp"

namespace satcount {

template <class Number>
class Maximizer {
  using Sums = Arithmetic<Number>;

  // Chosen literals, and the choices of further components. Cache entries share their parts.
  struct Choice {
    std::vector<Lit> literals;
    std::vector<std::shared_ptr<Choice>> parts;

    // A chain of parts can be as long as the formula, so it is not freed by recursion.
    ~Choice() {
      for (auto pending = std::move(parts); !pending.empty();) {
        const std::shared_ptr<Choice> last = std::move(pending.back());
        pending.pop_back();
        if (last.use_count() == 1)
          for (auto& part : std::exchange(last->parts, {})) pending.push_back(std::move(part));
      }
    }
  };

 public:
  static constexpr bool has_tables = true, maximises = true;

  struct Count {
    Number value;
    std::shared_ptr<Choice> choice;

    size_t heap_bytes() const { return satcount::heap_bytes(value) + (choice ? 150 : 0); }
  };
  struct Product {
    typename Sums::Product sums;
    std::shared_ptr<Choice> choice;
  };
  // A value is of interest only if it, times `scale`, is above `best`. There is no division, so
  // that whole numbers are compared exactly.
  struct Threshold {
    Number best = 0, scale = 1;

    bool is_passed_by(const Number& value) const { return best < value * scale; }
    // The higher of this and a value that has been reached.
    Threshold raised_to(const Number& value) const {
      return is_passed_by(value) ? Threshold{value, 1} : *this;
    }
  };

  Maximizer(const Problem& problem, Meter& meter) : problem_(problem), sums_(problem, meter) {
    for (Var var = 0; var < problem.num_vars(); ++var) {
      const Number yes = weight_of(positive(var)), no = weight_of(negative(var));
      const bool is_summed = problem.vars[var].role == Role::support && !is_chosen(var);
      most_.push_back(is_summed ? yes + no : yes < no ? no : yes);
    }
  }

  bool is_chosen(Var var) const { return problem_.is_chosen(var); }
  bool needs_literals() const { return true; }
  void times(Product& product, const Count& count) {
    sums_.times(product.sums, count.value);
    if (count.choice) choice_of(product).parts.push_back(count.choice);
  }
  void times_literal(Product& product, Lit lit) {
    sums_.times_literal(product.sums, lit);
    if (is_chosen(lit.var())) choice_of(product).literals.push_back(lit);
  }
  void times_free(Product& product, Var var) {
    if (!is_chosen(var)) return sums_.times_free(product.sums, var);
    times_literal(product, {var, weight_of(positive(var)) < weight_of(negative(var))});
  }
  Count finish(Product product) {
    return {sums_.finish(std::move(product.sums)), std::move(product.choice)};
  }
  Count either(Var var, Count first, const Count& second) {
    if (is_chosen(var)) return first.value < second.value ? second : first;
    return {std::move(first.value += second.value), nullptr};
  }
  // These two are for components without a chosen variable.
  Count of_table(const TruthTable& table) { return {sums_.of_table(table), nullptr}; }
  Count of_clause(Words codes) { return {sums_.of_clause(codes), nullptr}; }

  Number value_of(const Product& product) { return sums_.finish(product.sums); }
  // At least the value of a component with these variables.
  Number most_of(Words vars) {
    typename Sums::Product product;
    for (Var var : vars)
      if (problem_.vars[var].is_weighted())
        sums_.times(product, most_[var]);
      else
        sums_.times_free(product, var);
    return sums_.finish(std::move(product));
  }

  static std::vector<Lit> literals_of(const Count& count) {
    std::vector<Lit> literals;
    for (std::vector<const Choice*> pending(!!count.choice, count.choice.get());
         !pending.empty();) {
      const Choice& choice = *pending.back();
      pending.pop_back();
      literals.insert(literals.end(), choice.literals.begin(), choice.literals.end());
      for (const auto& part : choice.parts) pending.push_back(part.get());
    }
    return literals;
  }

 private:
  static Choice& choice_of(Product& product) {
    if (!product.choice) product.choice = std::make_shared<Choice>();
    return *product.choice;
  }
  Number weight_of(Lit lit) {
    typename Sums::Product product;
    sums_.times_literal(product, lit);
    return sums_.finish(std::move(product));
  }

  const Problem& problem_;
  Sums sums_;
  std::vector<Number> most_;
};

}  // namespace satcount
