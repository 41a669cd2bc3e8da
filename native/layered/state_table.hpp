// Numbers the distinct states of one layer of a dynamic program. A state is a fixed number of
// words.
#pragma once

#include <new>

#include "base/bits.hpp"
#include "base/meter.hpp"
#include "base/random.hpp"

namespace satcount {

class StateTable {
 public:
  // Empties the table, and makes room for about so many states.
  void reset(size_t words, size_t expected, Meter& meter) {
    words_ = words;
    size_ = 0;
    rebuild(std::bit_ceil(std::max<size_t>(16, 3 * expected)), meter);
  }

  uint32_t size() const { return size_; }
  size_t bytes() const { return 8 * states_.capacity() + 4 * slots_.capacity(); }
  const uint64_t* operator[](uint32_t index) const { return states_.data() + index * words_; }

  uint32_t intern(const uint64_t* state, Meter& meter) {
    if (2 * size_t{size_} >= slots_.size()) rebuild(2 * slots_.size(), meter);
    uint32_t& slot = slot_of(state);
    if (slot == empty) {
      uint64_t* copy = states_.data() + size_ * words_;
      for (size_t word = 0; word < words_; ++word) copy[word] = state[word];
      slot = size_++;
    }
    return slot;
  }

 private:
  static constexpr uint32_t empty = UINT32_MAX;

  uint32_t& slot_of(const uint64_t* state) {
    uint64_t hash = 0;
    for (size_t word = 0; word < words_; ++word) hash = mix64(hash + state[word]);
    for (;; ++hash) {
      uint32_t& slot = slots_[hash & (slots_.size() - 1)];
      if (slot == empty) return slot;
      const uint64_t* other = (*this)[slot];
      uint64_t difference = 0;
      for (size_t word = 0; word < words_; ++word) difference |= other[word] ^ state[word];
      if (!difference) return slot;
    }
  }

  void rebuild(size_t num_slots, Meter& meter) {
    if (num_slots > UINT32_MAX) throw std::bad_alloc();
    slots_.clear();
    grow(slots_, num_slots, empty, meter);
    grow(states_, words_ * num_slots / 2, 0, meter);
    for (uint32_t index = 0; index < size_; ++index) {
      slot_of((*this)[index]) = index;
      meter.charge(1 + words_);
    }
  }

  size_t words_ = 0;
  uint32_t size_ = 0;
  std::vector<uint64_t> states_;
  std::vector<uint32_t> slots_;
};

// Numbers distinct lists of any length.
class ListTable {
 public:
  uint32_t size() const { return static_cast<uint32_t>(starts_.size() - 1); }
  size_t bytes() const { return 4 * (items_.capacity() + slots_.size()) + 8 * starts_.capacity(); }
  std::span<const uint32_t> operator[](uint32_t index) const {
    return {items_.data() + starts_[index], items_.data() + starts_[index + 1]};
  }

  uint32_t intern(std::span<const uint32_t> list, Meter& meter) {
    if (2 * size_t{size()} >= slots_.size()) {
      slots_.assign(2 * slots_.size(), empty);
      for (uint32_t index = 0; index < size(); ++index) slot_of((*this)[index], meter) = index;
    }
    uint32_t& slot = slot_of(list, meter);
    if (slot == empty) {
      slot = size();
      items_.insert(items_.end(), list.begin(), list.end());
      starts_.push_back(items_.size());
    }
    return slot;
  }

 private:
  static constexpr uint32_t empty = UINT32_MAX;

  uint32_t& slot_of(std::span<const uint32_t> list, Meter& meter) {
    uint64_t hash = 0;
    for (uint32_t item : list) hash = mix64(hash + item + 1);
    meter.charge(3 + list.size() / 2);
    for (;; ++hash) {
      uint32_t& slot = slots_[hash & (slots_.size() - 1)];
      if (slot == empty || std::ranges::equal((*this)[slot], list)) return slot;
    }
  }

  std::vector<uint32_t> items_, slots_ = std::vector<uint32_t>(8, empty);
  std::vector<size_t> starts_{0};
};

}  // namespace satcount
