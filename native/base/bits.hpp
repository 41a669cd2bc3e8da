// Bit vectors as spans of 64-bit words, and the switch for wide vector instructions.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

// A function marked so is compiled once for each instruction set, and the loader picks one. ARM's
// NEON is part of the base set, so plain code serves there. Such a function must not throw.
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define SATCOUNT_WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define SATCOUNT_WIDE
#endif

namespace satcount {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

using Bits = std::span<const uint64_t>;
using MutableBits = std::span<uint64_t>;

constexpr size_t words_for(size_t bits) { return (bits + 63) / 64; }
constexpr uint64_t bit_mask(size_t index) { return uint64_t{1} << (index % 64); }
inline bool test_bit(Bits bits, size_t index) { return bits[index / 64] & bit_mask(index); }
inline void flip_bit(MutableBits bits, size_t index) { bits[index / 64] ^= bit_mask(index); }
inline void set_bit(MutableBits bits, size_t index) { bits[index / 64] |= bit_mask(index); }
inline void clear_bit(MutableBits bits, size_t index) { bits[index / 64] &= ~bit_mask(index); }

inline void xor_into(MutableBits target, Bits source) {
  for (size_t word = 0; word < target.size(); ++word) target[word] ^= source[word];
}

// The inner product over GF(2).
inline bool dot(Bits left, Bits right) {
  uint64_t sum = 0;
  for (size_t word = 0; word < left.size(); ++word) sum ^= left[word] & right[word];
  return std::popcount(sum) & 1;
}

template <class Visit>
void for_each_bit(Bits bits, Visit&& visit) {
  for (size_t word = 0; word < bits.size(); ++word)
    for (uint64_t rest = bits[word]; rest; rest &= rest - 1)
      visit(static_cast<uint32_t>(64 * word + std::countr_zero(rest)));
}

// Word i is the truth table of variable i among six.
inline constexpr uint64_t truth_table_of[6] = {0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc,
                                               0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00,
                                               0xffff0000ffff0000, 0xffffffff00000000};

}  // namespace satcount
