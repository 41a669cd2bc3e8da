// A complex number with whole parts of any size. Weights are these over a common denominator.
#pragma once

#include "base/integer.hpp"

namespace satcount {

struct Gaussian {
  Integer real, imaginary;

  Gaussian() = default;
  Gaussian(int64_t value) : real(value) {}
  Gaussian(Integer real_part, Integer imaginary_part = 0)
      : real(std::move(real_part)), imaginary(std::move(imaginary_part)) {}

  bool is_real() const { return imaginary.is_zero(); }
  bool is_zero() const { return real.is_zero() && is_real(); }
  bool is_one() const { return real.is_one() && is_real(); }
  // Negative or complex. Sums of such numbers can cancel, so they allow no bounds and no rounding.
  bool is_signed() const { return real.is_negative() || !is_real(); }
  size_t heap_bytes() const { return real.heap_bytes() + imaginary.heap_bytes(); }
  size_t bit_length() const { return std::max(real.bit_length(), imaginary.bit_length()); }
  // Of the real part.
  WideFloat to_float() const { return real.to_float(); }

  Gaussian& operator+=(const Gaussian& other) {
    real += other.real;
    imaginary += other.imaginary;
    return *this;
  }
  Gaussian& operator*=(const Gaussian& other) {
    return times(other,
                 [](Integer left, const Integer& right) { return std::move(left *= right); });
  }
  Gaussian& multiply(const Gaussian& other, Meter& meter) {
    return times(other, [&](Integer left, const Integer& right) {
      return std::move(left.multiply(right, meter));
    });
  }
  Gaussian& operator<<=(uint64_t doublings) {
    real <<= doublings;
    imaginary <<= doublings;
    return *this;
  }

  friend Gaussian operator+(Gaussian left, const Gaussian& right) {
    return std::move(left += right);
  }
  friend Gaussian operator*(Gaussian left, const Gaussian& right) {
    return std::move(left *= right);
  }
  bool operator==(const Gaussian&) const = default;

 private:
  template <class Product>
  Gaussian& times(const Gaussian& other, Product&& product) {
    if (!other.is_real())
      return *this = {product(real, other.real) - product(imaginary, other.imaginary),
                      product(real, other.imaginary) + product(imaginary, other.real)};
    if (!is_real()) imaginary = product(std::move(imaginary), other.real);
    real = product(std::move(real), other.real);
    return *this;
  }
};

// Multiplies neighbours pairwise, which is far faster than a running product on long lists.
template <class Number>
Number product_of(std::vector<Number> factors, Meter& meter) {
  if (factors.empty()) return 1;
  for (size_t stride = 1; stride < factors.size(); stride *= 2)
    for (size_t index = 0; index + stride < factors.size(); index += 2 * stride) {
      factors[index].multiply(std::exchange(factors[index + stride], Number()), meter);
      meter.charge(4 + factors[index].heap_bytes());
    }
  return std::move(factors[0]);
}

}  // namespace satcount
