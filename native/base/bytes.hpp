// Values as bytes that do not depend on the machine, for workers and for checkpoints.
#pragma once

#include <stdexcept>

#include "base/gaussian.hpp"

namespace satcount {

struct ByteWriter {
  std::string bytes;

  // Seven bits a byte.
  void number(uint64_t value) {
    for (; value >= 128; value >>= 7) bytes.push_back(static_cast<char>(value | 128));
    bytes.push_back(static_cast<char>(value));
  }
  void word(uint64_t value) {
    for (int shift = 0; shift < 64; shift += 8) bytes.push_back(static_cast<char>(value >> shift));
  }
  void text(std::string_view value) {
    number(value.size());
    bytes += value;
  }
  void put(const Integer& value) { text(value.to_bytes()); }
  void put(const Gaussian& value) {
    put(value.real);
    put(value.imaginary);
  }
  void put(const WideFloat& value) {
    word(std::bit_cast<uint64_t>(value.mantissa()));
    number(static_cast<uint64_t>(value.exponent()));
  }
};

// Throws std::invalid_argument if the bytes are cut short, or a number is out of its range.
struct ByteReader {
  std::string_view bytes;

  std::string_view take(uint64_t size) {
    require(size <= bytes.size());
    return std::exchange(bytes, bytes.substr(size)).substr(0, size);
  }
  uint64_t long_number() {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      require(shift < 64);
      const auto byte = static_cast<uint8_t>(take(1)[0]);
      value |= uint64_t{byte & 127u} << shift;
      if (byte < 128) return value;
    }
  }
  uint32_t number(uint64_t bound = uint64_t{1} << 32) {
    const uint64_t value = long_number();
    require(value < bound);
    return static_cast<uint32_t>(value);
  }
  uint64_t word() {
    uint64_t value = 0;
    for (char byte : take(8)) value = value >> 8 | uint64_t{static_cast<uint8_t>(byte)} << 56;
    return value;
  }
  std::string_view text() { return take(long_number()); }

  template <class Number>
  Number get() {
    if constexpr (std::is_same_v<Number, Integer>)
      return Integer::from_bytes(text());
    else if constexpr (std::is_same_v<Number, Gaussian>)
      return Gaussian{get<Integer>(), get<Integer>()};
    else
      return WideFloat{std::bit_cast<double>(word()), static_cast<int64_t>(long_number())};
  }

 private:
  static void require(bool condition) {
    if (!condition) throw std::invalid_argument("the data is damaged");
  }
};

}  // namespace satcount
