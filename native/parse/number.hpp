// Weights as text, read exactly.
#pragma once

#include <string_view>

#include "base/gaussian.hpp"

namespace satcount {

inline constexpr size_t max_weight_digits = 10'000;
inline constexpr int64_t max_weight_exponent = 10'000;

// Not in lowest terms; the denominator is positive.
struct Rational {
  Gaussian numerator = 1;
  Integer denominator = 1;

  bool is_one() const { return numerator == denominator; }
  bool is_probability() const { return !numerator.is_signed() && !(denominator < numerator.real); }
  // 1 minus this.
  Rational complement() const {
    return {{denominator - numerator.real, -numerator.imaginary}, denominator};
  }
  // In a form that `parse_number` reads.
  std::string text() const;
  bool operator==(const Rational& other) const {
    return numerator * other.denominator == other.numerator * denominator;
  }
};

// Reads `0.25`, `-1.5e+3`, `3/10` or `0.5-1/3i`. Throws std::invalid_argument with a message for
// the user.
Rational parse_number(std::string_view text);

// A stored weight is a number, or `1-` and a number where the file gave only the other polarity.
// That number is from 0 to 1, so a weight that is negative shows it by a leading sign.
inline constexpr std::string_view complement_prefix = "1-";
// Takes the first weight, and the space after it, off the texts.
Rational take_stored_weight(std::string_view& texts, Meter& meter);

struct WeightPair {
  Gaussian positive, negative;
  Integer denominator;
};
WeightPair over_one_denominator(const Rational& positive, const Rational& negative, Meter& meter);

// Text from a file, shortened and made printable for an error message.
std::string quoted(std::string_view text);

}  // namespace satcount
