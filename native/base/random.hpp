// Seeded random bits that are the same on every platform, which <random>'s distributions are not.
#pragma once

#include <bit>
#include <cstdint>

namespace satcount {

// The finaliser of SplitMix64: a bijection in which every input bit moves every output bit.
constexpr uint64_t mix64(uint64_t x) {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// xoshiro256** (Blackman and Vigna 2018). Its output scrambler is not linear over GF(2), which
// matters when the bits meet XOR constraints.
class Random {
 public:
  explicit Random(uint64_t seed) {
    for (uint64_t& word : state_) word = mix64(seed += 0x9e3779b97f4a7c15);
  }

  uint64_t word() {
    const uint64_t result = std::rotl(state_[1] * 5, 7) * 9;
    const uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = std::rotl(state_[3], 45);
    return result;
  }

  bool coin() { return word() >> 63; }
  // In [0, bound), with a bias below bound / 2^64.
  uint64_t below(uint64_t bound) { return word() % bound; }
  // In [0, 1).
  double unit() { return static_cast<double>(word() >> 11) * 0x1p-53; }

 private:
  uint64_t state_[4];
};

}  // namespace satcount
