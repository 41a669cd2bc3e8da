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
  (exponent < 0 ? value.denominator : value.numerator.real) *=
      Integer::power_of_ten(static_cast<uint32_t>(std::abs(exponent)));
  if (negative) value.numerator *= -1;
  return value;
}

Rational take_real(std::string_view& rest, std::string_view text) {
  const Rational value = take_decimal(rest, text);
  if (!take(rest, "/")) return value;
  const Rational divisor = take_decimal(rest, text);
  if (!(0 < divisor.numerator.real)) refuse(text, "needs a positive denominator");
  return {value.numerator * divisor.denominator, value.denominator * divisor.numerator.real};
}

// A real or an imaginary number.
Rational take_term(std::string_view& rest, std::string_view text) {
  constexpr std::string_view units = "iIjJ";
  std::string_view bare = rest;
  const int64_t sign = take_sign(bare) ? -1 : 1;
  if (take(bare, units)) {
    rest = bare;
    return {{0, sign}, 1};
  }
  Rational value = take_real(rest, text);
  if (take(rest, units)) value.numerator *= Gaussian(0, 1);
  return value;
}

}  // namespace

Rational parse_number(std::string_view text) {
  std::string_view rest = text;
  Rational value = take_term(rest, text);
  if (value.numerator.is_real() && rest.find_first_of("+-") == 0) {
    if (rest.starts_with("+-")) rest.remove_prefix(1);
    const Rational second = take_term(rest, text);
    if (text.find_last_of("iIjJ") != text.size() - 1) refuse(text, "is not a number");
    value = {value.numerator * second.denominator + second.numerator * value.denominator,
             value.denominator * second.denominator};
  }
  if (rest.empty()) return value;
  refuse(text, rest[0] == ',' ? "has a comma: write a decimal point" : "is not a number");
}

std::string Rational::text() const {
  const auto part = [&](const Integer& above) {
    return above.to_digits() + '/' + denominator.to_digits();
  };
  std::string written = part(numerator.real);
  if (numerator.is_real()) return written;
  if (!numerator.imaginary.is_negative()) written += '+';
  return written + part(numerator.imaginary) + 'i';
}

Rational take_stored_weight(std::string_view& texts, Meter& meter) {
  const std::string_view text = texts.substr(0, texts.find(' '));
  texts = texts.substr(text.size() + 1);
  const bool is_complement = text.starts_with(complement_prefix) && !text.ends_with('i');
  const Rational value = parse_number(text.substr(is_complement ? complement_prefix.size() : 0));
  meter.charge(50 + 10 * (value.numerator.heap_bytes() + value.denominator.heap_bytes()));
  return is_complement ? value.complement() : value;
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
