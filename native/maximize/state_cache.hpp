// Values by the random hash of some variables' states.
//
// A cache can have tens of millions of entries, and neither growing nor freeing it looks at the
// clock. So the entries lie in flat arrays, which are freed at once, and each array grows alone.
#pragma once

#include <array>
#include <vector>

#include "count/keys.hpp"

namespace satcount {

template <class Value>
class StateCache {
 public:
  // An array is at least 3/8 full, once it has grown.
  static constexpr size_t bytes_an_entry() { return 8 * sizeof(Slot) / 3; }

  const Value* find(const Hash& key) const {
    const std::vector<Slot>& slots = shards_[key.high % num_shards].slots;
    if (slots.empty()) return nullptr;
    const Slot& slot = slots[place_of(slots, key)];
    return slot.is_used ? &slot.value : nullptr;
  }

  // An array that has its share of `most_entries` is emptied first.
  void store(const Hash& key, const Value& value, size_t most_entries) {
    Shard& shard = shards_[key.high % num_shards];
    if (shard.size > most_entries / num_shards) shard = {};
    if (4 * shard.size >= 3 * shard.slots.size()) grow(shard.slots);
    Slot& slot = shard.slots[place_of(shard.slots, key)];
    shard.size += !slot.is_used;
    slot = {key, value, true};
  }

 private:
  static constexpr size_t num_shards = 64;
  struct Slot {
    Hash key;
    Value value{};
    bool is_used = false;
  };
  struct Shard {
    std::vector<Slot> slots;  // a power of two of them, and never all in use
    size_t size = 0;
  };

  static size_t place_of(const std::vector<Slot>& slots, const Hash& key) {
    const size_t mask = slots.size() - 1;
    size_t at = key.low & mask;
    while (slots[at].is_used && slots[at].key != key) at = (at + 1) & mask;
    return at;
  }

  static void grow(std::vector<Slot>& slots) {
    std::vector<Slot> larger(slots.empty() ? 4 : 2 * slots.size());
    for (const Slot& slot : slots)
      if (slot.is_used) larger[place_of(larger, slot.key)] = slot;
    slots = std::move(larger);
  }

  std::array<Shard, num_shards> shards_;
};

}  // namespace satcount
