#include "base/integer.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include <boost/multiprecision/cpp_int.hpp>

namespace satcount {

using boost::multiprecision::cpp_int;

struct Integer::Big {
  cpp_int value;
};

Integer::Big* Integer::clone() const { return new Big(*big_); }

void Integer::release() {
  delete big_;
  big_ = nullptr;
}

size_t Integer::big_bytes() const {
  constexpr size_t allocator_overhead = 16;
  const size_t limb_bytes =
      big_->value.backend().capacity() * sizeof(*big_->value.backend().limbs());
  const bool limbs_inline = limb_bytes <= 16;
  return sizeof(Big) + allocator_overhead + (limbs_inline ? 0 : limb_bytes + allocator_overhead);
}

Integer::Big& Integer::promote() {
  if (!big_) big_ = new Big{small_};
  return *big_;
}

Integer& Integer::demote() {
  if (bit_length() <= 62) {
    small_ = big_->value.convert_to<int64_t>();
    release();
  }
  return *this;
}

std::string Integer::to_bytes() const {
  std::string bytes(1, is_negative());
  if (big_)
    export_bits(big_->value, std::back_inserter(bytes), 8, false);
  else
    for (uint64_t rest = small_ < 0 ? 0 - static_cast<uint64_t>(small_) : small_; rest; rest >>= 8)
      bytes.push_back(static_cast<char>(rest));
  return bytes;
}

Integer Integer::from_bytes(std::string_view bytes) {
  Integer number;
  if (bytes.size() <= 8) {
    for (size_t at = bytes.size(); at-- > 1;)
      number.small_ = number.small_ << 8 | static_cast<uint8_t>(bytes[at]);
  } else {
    const auto* first = reinterpret_cast<const uint8_t*>(bytes.data());
    import_bits(number.promote().value, first + 1, first + bytes.size(), 8, false);
    number.demote();
  }
  return !bytes.empty() && bytes[0] ? -number : number;
}

Integer& Integer::add_big(const Integer& other) {
  cpp_int& value = promote().value;
  if (other.big_)
    value += other.big_->value;
  else
    value += other.small_;
  return demote();
}

Integer& Integer::multiply_big(const Integer& other) {
  cpp_int& value = promote().value;
  if (other.big_)
    value *= other.big_->value;
  else
    value *= other.small_;
  return demote();
}

namespace {

// Karatsuba's method on numbers that are not negative. The depth is logarithmic.
cpp_int product_in_parts(const cpp_int& left, const cpp_int& right, Meter& meter) {
  constexpr size_t most_bits_at_once = 1 << 20, short_bits = 1 << 12;
  const auto bits = [](const cpp_int& value) { return value == 0 ? size_t{0} : msb(value); };
  if (bits(left) < bits(right)) return product_in_parts(right, left, meter);
  if (bits(left) <= most_bits_at_once || bits(right) <= short_bits) return left * right;
  meter.charge(bits(left));
  const size_t half = bits(left) / 2;
  const auto halves = [&](const cpp_int& value) {
    const cpp_int high = value >> half;
    return std::pair<cpp_int, cpp_int>(high, value - (high << half));
  };
  const auto [a, b] = halves(left);
  if (bits(right) <= half)
    return (product_in_parts(a, right, meter) << half) + product_in_parts(b, right, meter);
  const auto [c, d] = halves(right);
  const cpp_int high = product_in_parts(a, c, meter), low = product_in_parts(b, d, meter);
  const cpp_int middle = product_in_parts(a + b, c + d, meter) - high - low;
  return (((high << half) + middle) << half) + low;
}

}  // namespace

Integer& Integer::multiply_in_parts(const Integer& other, Meter& meter) {
  const bool negative = is_negative() != other.is_negative();
  big_->value = product_in_parts(abs(big_->value), abs(other.big_->value), meter);
  if (negative) big_->value = -big_->value;
  return *this;
}

Integer& Integer::shift_big(uint64_t doublings) {
  promote().value <<= doublings;
  return demote();
}

Integer& Integer::operator/=(const Integer& divisor) {
  if (!big_ && !divisor.big_) {
    small_ /= divisor.small_;
    return *this;
  }
  Integer copy = divisor;
  promote().value /= copy.promote().value;
  return demote();
}

Integer Integer::gcd(const Integer& left, const Integer& right) {
  if (!left.big_ && !right.big_) return std::gcd(left.small_, right.small_);
  Integer result = left, other = right;
  result.promote().value =
      boost::multiprecision::gcd(result.promote().value, other.promote().value);
  return result.demote();
}

Integer Integer::from_digits(std::string_view decimal_digits) {
  constexpr size_t digits_in_word = 18;
  Integer result;
  while (!decimal_digits.empty()) {
    const std::string_view group = decimal_digits.substr(0, digits_in_word);
    int64_t value = 0, scale = 1;
    for (char digit : group) {
      value = 10 * value + (digit - '0');
      scale *= 10;
    }
    result *= scale;
    result += value;
    decimal_digits.remove_prefix(group.size());
  }
  return result;
}

Integer Integer::power_of_ten(uint32_t exponent) {
  Integer result = 1;
  for (int bit = static_cast<int>(std::bit_width(exponent)); bit-- > 0;) {
    result *= Integer(result);
    if (exponent >> bit & 1) result *= 10;
  }
  return result;
}

bool Integer::is_negative() const { return big_ ? big_->value.sign() < 0 : small_ < 0; }

size_t Integer::bit_length() const {
  if (!big_) return std::bit_width(static_cast<uint64_t>(small_ < 0 ? -small_ : small_));
  const auto& backend = big_->value.backend();
  const size_t top = backend.size() - 1;
  return top * 8 * sizeof(*backend.limbs()) + std::bit_width(backend.limbs()[top]);
}

WideFloat Integer::to_float() const {
  if (!big_) return static_cast<double>(small_);
  const size_t dropped = bit_length() - 63;
  const cpp_int top = abs(big_->value) >> dropped;
  const auto magnitude = static_cast<double>(top.convert_to<uint64_t>());
  return {is_negative() ? -magnitude : magnitude, static_cast<int64_t>(dropped)};
}

std::string Integer::to_digits() const { return big_ ? big_->value.str() : std::to_string(small_); }

std::string Integer::to_hex() const {
  Integer copy = *this;
  std::vector<uint8_t> bytes;
  export_bits(copy.promote().value, std::back_inserter(bytes), 8);
  std::string text = is_negative() ? "-" : "";
  for (uint8_t byte : bytes)
    for (int nibble : {byte >> 4, byte & 15}) text += "0123456789abcdef"[nibble];
  return text;
}

}  // namespace satcount
