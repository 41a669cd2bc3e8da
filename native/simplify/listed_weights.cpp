#include "simplify/listed_weights.hpp"

#include <algorithm>
#include <array>

namespace satcount {

namespace {

WideFloat sum_rounded_up(const WeightPair& pair) {
  const Integer sum = pair.positive.real + pair.negative.real;
  if (sum == pair.denominator) return 1;
  if (sum == pair.denominator * 2) return 2;
  // This covers two conversions, the division, and the product that the result goes into.
  return sum.to_float() / pair.denominator.to_float() * (1 + 0x1p-49);
}

}  // namespace

ListedWeights::ListedWeights(const Source& source, const Numbering& number, size_t num_vars,
                             Meter& meter) {
  std::vector<uint32_t> index_of(source.weighted_literals.empty() ? 0 : num_vars, no_var);
  std::vector<std::pair<Var, std::array<Rational, 2>>> given;
  const Rational unlisted{1, source.unlisted_weigh_half ? 2 : 1};
  std::string_view texts = source.weights;
  for (int32_t literal : source.weighted_literals) {
    Rational value = take_stored_weight(texts, meter);
    if (source.shown && !std::ranges::binary_search(*source.shown, std::abs(literal))) continue;
    const Lit lit = number(literal);
    if (index_of[lit.var()] == no_var) {
      index_of[lit.var()] = static_cast<uint32_t>(given.size());
      given.push_back({lit.var(), {unlisted, unlisted}});
    }
    given[index_of[lit.var()]].second[lit.negative()] = std::move(value);
  }

  const int64_t num_counted = source.shown ? std::ssize(*source.shown) : source.num_vars;
  doublings = source.unlisted_weigh_half ? 0 : num_counted - std::ssize(given);
  total = {1, doublings};
  pairs.reserve(given.size());
  for (const auto& [var, by_sign] : given) {
    pairs.emplace_back(var, over_one_denominator(by_sign[0], by_sign[1], meter));
    total *= sum_rounded_up(pairs.back().second);
  }
}

}  // namespace satcount
