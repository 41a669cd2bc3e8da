// A double with a separate 64-bit exponent, so that no count can underflow or overflow.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

namespace satcount {

// The value is mantissa * 2^exponent, with the mantissa 0 or of magnitude in [1, 2). Each
// operation rounds once, with a relative error of at most 2^-53.
class WideFloat {
 public:
  WideFloat() = default;
  WideFloat(double mantissa, int64_t exponent = 0) : mantissa_(mantissa), exponent_(exponent) {
    normalise();
  }

  double mantissa() const { return mantissa_; }
  int64_t exponent() const { return exponent_; }
  bool is_zero() const { return mantissa_ == 0; }
  double log2() const { return std::log2(mantissa_) + static_cast<double>(exponent_); }

  WideFloat& operator*=(const WideFloat& other) {
    return *this = {mantissa_ * other.mantissa_, exponent_ + other.exponent_};
  }
  WideFloat& operator/=(const WideFloat& other) {
    return *this = {mantissa_ / other.mantissa_, exponent_ - other.exponent_};
  }
  WideFloat& operator<<=(uint64_t doublings) {
    if (!is_zero()) exponent_ += static_cast<int64_t>(doublings);
    return *this;
  }
  WideFloat& operator+=(const WideFloat& other) {
    if (other.is_zero()) return *this;
    const int64_t gap = other.exponent_ - exponent_;
    if (is_zero() || gap > negligible_gap) return *this = other;
    if (gap < -negligible_gap) return *this;
    const double scale = std::bit_cast<double>(static_cast<uint64_t>(bias + gap) << fraction_bits);
    return *this = {mantissa_ + other.mantissa_ * scale, exponent_};
  }
  WideFloat operator-() const { return {-mantissa_, exponent_}; }

  friend WideFloat operator*(WideFloat left, const WideFloat& right) { return left *= right; }
  friend WideFloat operator/(WideFloat left, const WideFloat& right) { return left /= right; }
  friend WideFloat operator+(WideFloat left, const WideFloat& right) { return left += right; }
  friend bool operator<(const WideFloat& left, const WideFloat& right) {
    return (left + -right).mantissa_ < 0;
  }

 private:
  static constexpr int64_t bias = 1023;
  static constexpr int fraction_bits = 52;
  static constexpr int64_t negligible_gap = 64;

  void normalise() {
    if (is_zero()) {
      exponent_ = 0;
      return;
    }
    constexpr uint64_t field = uint64_t{0x7ff} << fraction_bits;
    const auto bits = std::bit_cast<uint64_t>(mantissa_);
    exponent_ += static_cast<int64_t>((bits & field) >> fraction_bits) - bias;
    mantissa_ = std::bit_cast<double>((bits & ~field) | (uint64_t{bias} << fraction_bits));
  }

  double mantissa_ = 0;
  int64_t exponent_ = 0;
};

}  // namespace satcount
