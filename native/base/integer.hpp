// A signed integer of any size that is a machine word until it overflows.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/meter.hpp"
#include "base/wide_float.hpp"

namespace satcount {

class Integer {
 public:
  Integer() = default;
  Integer(int64_t value) : small_(value) {}
  Integer(const Integer& other)
      : small_(other.small_), big_(other.big_ ? other.clone() : nullptr) {}
  Integer(Integer&& other) noexcept
      : small_(other.small_), big_(std::exchange(other.big_, nullptr)) {}
  Integer& operator=(Integer other) noexcept {
    std::swap(small_, other.small_);
    std::swap(big_, other.big_);
    return *this;
  }
  ~Integer() {
    if (big_) release();
  }

  static Integer from_digits(std::string_view decimal_digits);
  static Integer power_of_ten(uint32_t exponent);
  static Integer gcd(const Integer& left, const Integer& right);

  bool is_zero() const { return !big_ && small_ == 0; }
  bool is_one() const { return !big_ && small_ == 1; }
  bool is_negative() const;
  // The bytes held outside the object.
  size_t heap_bytes() const { return big_ ? big_bytes() : 0; }
  size_t bit_length() const;
  WideFloat to_float() const;
  std::string to_hex() const;
  std::string to_digits() const;
  // A byte for the sign, and then the magnitude from its lowest byte.
  std::string to_bytes() const;
  static Integer from_bytes(std::string_view bytes);

  Integer& operator+=(const Integer& other) {
    if (big_ || other.big_ || width(small_) > 61 || width(other.small_) > 61) return add_big(other);
    small_ += other.small_;
    return *this;
  }
  Integer& operator*=(const Integer& other) {
    if (big_ || other.big_ || width(small_) + width(other.small_) > 62) return multiply_big(other);
    small_ *= other.small_;
    return *this;
  }
  // Like *=, but numbers of millions of digits are multiplied in parts, with polls between them.
  Integer& multiply(const Integer& other, Meter& meter) {
    return big_ && other.big_ ? multiply_in_parts(other, meter) : *this *= other;
  }
  Integer& operator<<=(uint64_t doublings) {
    if (big_ || width(small_) + doublings > 62) return shift_big(doublings);
    small_ *= int64_t{1} << doublings;
    return *this;
  }
  Integer& operator/=(const Integer& divisor);
  Integer operator-() const { return *this * Integer(-1); }

  friend Integer operator+(Integer left, const Integer& right) { return std::move(left += right); }
  friend Integer operator-(Integer left, const Integer& right) { return std::move(left += -right); }
  friend Integer operator*(Integer left, const Integer& right) { return std::move(left *= right); }
  friend Integer operator/(Integer left, const Integer& right) { return std::move(left /= right); }
  friend bool operator==(const Integer& left, const Integer& right) {
    return left.big_ || right.big_ ? (left - right).is_zero() : left.small_ == right.small_;
  }
  friend bool operator<(const Integer& left, const Integer& right) {
    return (left - right).is_negative();
  }

 private:
  // Only integer.cpp knows this type, which keeps Boost's headers out of every other file.
  struct Big;

  static uint64_t width(int64_t value) {
    return std::bit_width(static_cast<uint64_t>(value < 0 ? ~value : value));
  }

  Big* clone() const;
  void release();
  size_t big_bytes() const;
  Big& promote();
  Integer& demote();
  Integer& add_big(const Integer& other);
  Integer& multiply_big(const Integer& other);
  Integer& multiply_in_parts(const Integer& other, Meter& meter);
  Integer& shift_big(uint64_t doublings);

  int64_t small_ = 0;   // the value, unless there is a big one
  Big* big_ = nullptr;  // owned; never holds a value below 2^62 in magnitude
};

}  // namespace satcount
