#include "parse/number.hpp"

#include <algorithm>
#include <stdexcept>

namespace satcount {

namespace {

[[noreturn]] void refuse(std::string_view text, const std::string& cause) {
  throw std::invalid_argument("the weight " + quoted(text) + " " + cause);
}

bool take(std::string_view& rest, std::string_view one_of) {
  if (rest.empty() || one_of.find(rest[0]) == one_of.npos) return false;
  rest.remove_prefix(1);
  return true;
}

bool take_sign(std::string_view& rest) { return !take(rest, "+") && take(rest, "-"); }

std::string_view take_digits(std::string_view& rest) {
  const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
  rest.remove_prefix(digits.size());
  return digits;
}

int64_t take_exponent(std::string_view& rest, std::string_view text) {
  if (!take(rest, "eE")) return 0;
  const bool negative = take_sign(rest);
  const std::string_view digits = take_digits(rest);
  if (digits.empty()) refuse(text, "is not a number");
  int64_t exponent = 0;
  for (char digit : digits)
    if ((exponent = 10 * exponent + (digit - '0')) > max_weight_exponent)
      refuse(text, "has an exponent beyond the limit of " + std::to_string(max_weight_exponent));
  return negative ? -exponent : exponent;
}

Rational take_decimal(std::string_view& rest, std::string_view text) {
  const bool negative = take_sign(rest);
  std::string digits(take_digits(rest));
  const size_t whole_digits = digits.size();
  if (take(rest, ".")) digits += take_digits(rest);
  if (digits.empty()) refuse(text, "is not a number");
  if (digits.size() > max_weight_digits)
    refuse(text, "has more digits than the limit of " + std::to_string(max_weight_digits));
  const int64_t exponent =
      take_exponent(rest, text) - static_cast<int64_t>(digits.size() - whole_digits);

  Rational value{Integer::from_digits(digits), 1};
  (exponent < 0 ? value.denominator : value.numerator) *=
      Integer::power_of_ten(static_cast<uint32_t>(std::abs(exponent)));
  if (negative) value.numerator = -value.numerator;
  return value;
}

}  // namespace

Rational parse_number(std::string_view text) {
  std::string_view rest = text;
  Rational value = take_decimal(rest, text);
  if (take(rest, "/")) {
    const Rational divisor = take_decimal(rest, text);
    if (!(0 < divisor.numerator)) refuse(text, "needs a positive denominator");
    value = {value.numerator * divisor.denominator, value.denominator * divisor.numerator};
  }
  if (rest.empty()) return value;
  if (rest.ends_with('i') || rest.ends_with('j'))
    refuse(text, "is complex, and complex weights are not supported");
  refuse(text, rest[0] == ',' ? "has a comma: write a decimal point" : "is not a number");
}

Rational take_stored_weight(std::string_view& texts, Meter& meter) {
  const std::string_view text = texts.substr(0, texts.find(' '));
  texts = texts.substr(text.size() + 1);
  const bool is_complement = text.starts_with(complement_prefix);
  const Rational value = parse_number(text.substr(is_complement ? complement_prefix.size() : 0));
  meter.charge(50 + 10 * (value.numerator.heap_bytes() + value.denominator.heap_bytes()));
  return is_complement ? Rational{value.denominator - value.numerator, value.denominator} : value;
}

WeightPair over_one_denominator(const Rational& positive, const Rational& negative, Meter& meter) {
  const Integer shared = Integer::gcd(positive.denominator, negative.denominator);
  const Integer for_positive = negative.denominator / shared,
                for_negative = positive.denominator / shared;
  meter.charge(50 + 100 * (positive.denominator.heap_bytes() + negative.denominator.heap_bytes()));
  return {positive.numerator * for_positive, negative.numerator * for_negative,
          positive.denominator * for_positive};
}

std::string quoted(std::string_view text) {
  constexpr size_t most_shown = 30;
  std::string shown(text.substr(0, most_shown));
  std::ranges::replace_if(shown, [](char byte) { return byte < ' ' || byte > '~'; }, '?');
  return "'" + shown + (text.size() > most_shown ? "...'" : "'");
}

}  // namespace satcount
