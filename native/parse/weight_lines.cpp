#include "parse/weight_lines.hpp"

#include <algorithm>

#include "parse/number.hpp"

namespace satcount {

void WeightLines::add(int32_t literal, std::string_view weight, uint64_t line) {
  try {
    parse_number(weight);
  } catch (const std::invalid_argument& error) {
    throw ParseError(line, error.what());
  }
  entries_.push_back({literal, static_cast<uint32_t>(weight.size()), texts_.size(), line});
  texts_ += weight;
}

// Leaves the two literals of a variable side by side.
void WeightLines::drop_repeats(Meter& meter) {
  std::ranges::stable_sort(entries_, {}, [&](const Entry& entry) {
    meter.charge(1);
    return std::pair(std::abs(entry.literal), entry.literal < 0);
  });
  const auto repeats = std::ranges::unique(entries_, [&](const Entry& first, const Entry& second) {
    if (first.literal != second.literal) return false;
    if (parse_number(text(first)) == parse_number(text(second))) return true;
    throw ParseError(second.line, "literal " + std::to_string(first.literal) +
                                      " has a different weight on line " +
                                      std::to_string(first.line));
  });
  entries_.erase(repeats.begin(), repeats.end());
}

void WeightLines::resolve(Dialect dialect, std::span<const int32_t> hinted, Dimacs& file,
                          Meter& meter) {
  drop_repeats(meter);
  file.unlisted_weigh_half = dialect == Dialect::cachet || dialect == Dialect::waps;
  const auto store = [&](int32_t literal, std::string_view prefix, std::string_view weight) {
    file.weighted_literals.push_back(literal);
    file.weights.append(prefix).append(weight).push_back(' ');
  };
  uint64_t first_hidden = 0, first_completed = 0;

  for (size_t index = 0; index < entries_.size(); ++index) {
    const Entry& entry = entries_[index];
    const int32_t literal = entry.literal;
    const auto is_partner = [&](size_t other) {
      return other < entries_.size() && entries_[other].literal == -literal;
    };
    const Rational value = parse_number(text(entry));
    meter.charge(50 + 10 * (value.numerator.heap_bytes() + value.denominator.heap_bytes()));
    const bool cachet_unweighted = dialect == Dialect::cachet && value == Rational{-1, 1};

    // Python has to tell a complex weight by its last letter.
    const std::string weight = text(entry).find_first_of("iIjJ") == std::string::npos
                                   ? std::string(text(entry))
                                   : value.text();
    const int32_t var = std::abs(literal);
    const bool is_hidden = file.shown && !std::ranges::binary_search(*file.shown, var) &&
                           !std::ranges::binary_search(file.chosen, var);
    const bool is_hinted = is_hidden && std::ranges::binary_search(hinted, var);
    if (is_hinted && !is_partner(index - 1)) file.said_determined.push_back(var);
    if (is_hidden && !is_hinted) {
      if (!first_hidden && !value.is_one() && !cachet_unweighted) first_hidden = entry.line;
    } else if (cachet_unweighted) {
      store(literal, "", "1");
      store(-literal, "", "1");
    } else if (is_partner(index + 1) || is_partner(index - 1)) {
      store(literal, "", weight);
    } else if (dialect == Dialect::competition_2020) {
      store(literal, "", weight);
      store(-literal, "", "1");
    } else {
      if (dialect == Dialect::cachet && !value.is_probability())
        throw ParseError(entry.line,
                         "the weight " + quoted(weight) + " is neither -1 nor between 0 and 1");
      if (dialect == Dialect::competition && !first_completed) first_completed = entry.line;
      store(literal, "", weight);
      if (value.is_probability())
        store(-literal, complement_prefix, weight);
      else
        store(-literal, "", value.complement().text());
    }
  }

  if (first_hidden)
    file.warnings.push_back(
        at_line(first_hidden, "weights on variables that are not shown are ignored"));
  if (first_completed)
    file.warnings.push_back(
        at_line(first_completed, "where only one polarity has a weight W, the other gets 1 - W"));
}

}  // namespace satcount
