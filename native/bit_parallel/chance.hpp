// A biased coin in 512 lanes at once.
#pragma once

#include <algorithm>

#include "base/random.hpp"
#include "base/wide_float.hpp"
#include "bit_parallel/lanes.hpp"

namespace satcount {

inline Lanes random_lanes(Random& random) {
  Lanes lanes;
  for (uint64_t& word : lanes.words) word = random.word();
  return lanes;
}

// Eight streams of xoshiro256++ side by side, for a loop that needs little else.
class RandomLanes {
 public:
  explicit RandomLanes(uint64_t seed) {
    Random random(seed);
    for (Lanes& lanes : state_) lanes = random_lanes(random);
  }

  Lanes next() {
    auto& [a, b, c, d] = state_;
    Lanes result;
    for (size_t word = 0; word < Lanes::num_words; ++word) {
      result.words[word] = std::rotl(a.words[word] + d.words[word], 23) + a.words[word];
      const uint64_t shifted = b.words[word] << 17;
      c.words[word] ^= a.words[word];
      d.words[word] ^= b.words[word];
      b.words[word] ^= c.words[word];
      a.words[word] ^= d.words[word];
      c.words[word] ^= shifted;
      d.words[word] = std::rotl(d.words[word], 45);
    }
    return result;
  }

 private:
  Lanes state_[4];
};

// It holds the chance of the rarer value, so that a tiny one keeps its relative accuracy.
class Chance {
 public:
  Chance() = default;
  // In proportion to two weights that are not negative, and not both zero.
  Chance(const WideFloat& yes, const WideFloat& no) : rare_is_true_(yes < no) {
    const WideFloat rare = (rare_is_true_ ? yes : no) / (yes + no);
    digits_ = rare.is_zero() ? 0 : static_cast<uint64_t>(rare.mantissa() * 0x1p63);
    zeros_ = static_cast<uint32_t>(std::clamp<int64_t>(-rare.exponent() - 1, 0, INT32_MAX));
  }

  bool is_fair() const { return zeros_ == 0; }

  // Compares a random number in each lane with the chance, digit by digit. `fair(i)` gives the
  // random digits of place i. Each place settles half the lanes, so about eleven are needed.
  template <class Fair>
  Lanes draw(Fair&& fair) const {
    if (!digits_) return Lanes::filled(!rare_is_true_);
    if (is_fair()) return fair(0);
    Lanes open = Lanes::filled(true), rare;
    uint32_t place = 0;
    for (; place < zeros_ && open.any(); ++place) open &= fair(place);
    for (uint64_t rest = digits_; rest && open.any(); rest <<= 1) {
      const Lanes ties = open & fair(place++);
      if (rest >> 63) rare |= open ^ ties;
      open = ties;
    }
    return rare_is_true_ ? rare : ~rare;
  }

  // One value, from one random word. The chance is right to 2^-64.
  bool draw_one(uint64_t word) const {
    return (zeros_ < 64 && word < digits_ >> zeros_) == rare_is_true_;
  }

  // One value. The chance of the rarer one is right to 53 digits, however small it is.
  bool draw_one(Random& random) const {
    if (!digits_) return !rare_is_true_;
    uint32_t zeros = zeros_;
    for (; zeros >= 64; zeros -= 64)
      if (random.word()) return !rare_is_true_;
    if (zeros && random.word() >> (64 - zeros)) return !rare_is_true_;
    return (random.word() < digits_) == rare_is_true_;
  }

 private:
  uint64_t digits_ = uint64_t{1} << 63;  // after the zeros that follow the binary point
  uint32_t zeros_ = 0;
  bool rare_is_true_ = false;
};

}  // namespace satcount
