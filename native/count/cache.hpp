// The counts of components that have been seen.
//
// A learnt clause follows from the whole formula, not from one component. So while another
// component under the same assignment is unsatisfiable, it can cut real models from this one (Sang
// et al. 2004). Every count stored under a branch is therefore withdrawn if the branch fails or is
// given up. Entries stay in the order of their making, which turns that into cutting a list short.
#pragma once

#include <algorithm>
#include <array>
#include <deque>
#include <memory>

#include "base/check.hpp"
#include "count/keys.hpp"
#include "count/shared_entries.hpp"

namespace satcount {

template <class Count>
class Cache {
 public:
  Cache(uint64_t most_bytes, bool exact_keys, Meter& meter)
      : most_bytes_(most_bytes),
        exact_keys_(exact_keys),
        meter_(meter),
        buckets_(first_buckets, none) {}

  uint32_t size() const { return size_; }
  // Memory that the cache has freed is still the process's, and free for the cache to use again.
  uint64_t peak_bytes() const { return peak_bytes_; }
  void set_most_bytes(uint64_t bytes) { most_bytes_ = bytes; }
  uint64_t bytes() const {
    return size_ * sizeof(Entry) + buckets_.size() * sizeof(uint32_t) + outside_bytes_;
  }
  bool is_full() const { return size_ > 0 && (bytes() > most_bytes_ || size_ > most_entries); }

  // Valid until the cache next changes.
  const Count* find(const Key& key) {
    return find(key, [](const Count&) { return true; });
  }
  // The newest of the key's entries that is accepted.
  template <class Accepts>
  const Count* find(const Key& key, Accepts&& accepts) {
    for (uint32_t index = bucket(key.hash); index != none; index = at(index).next) {
      Entry& entry = at(index);
      SATCOUNT_CHECK(index < size_ && (entry.next == none || entry.next < index));
      if (entry.hash != key.hash || (exact_keys_ && texts_[index] != key.exact)) continue;
      if (!accepts(entry.count)) continue;
      entry.is_recent = true;
      return &entry.count;
    }
    return nullptr;
  }

  // `work` is what it cost to count, in ticks.
  void insert(Key key, Count count, uint64_t work) {
    if (size_ == chunks_.size() * chunk_size) chunks_.emplace_back(new Entry[chunk_size]);
    if (exact_keys_) texts_.push_back(std::move(key.exact));
    Entry& entry = at(size_) = {key.hash, std::move(count), bucket(key.hash),
                                static_cast<uint8_t>(std::bit_width(work)), true};
    bucket(entry.hash) = size_;
    outside_bytes_ += outside_bytes(size_++);

    peak_bytes_ = std::max(peak_bytes_, bytes());
    if (size_ > buckets_.size() && bytes() + 4 * buckets_.size() < most_bytes_)
      relink(2 * buckets_.size());
  }

  // The entries from `first` on that were so much work; see shared_entries.hpp.
  template <class Domain>
  std::string entries_from(uint32_t first, uint64_t least_work, const Domain& domain) {
    ByteWriter entries, body;
    meter_.charge(size_ - first);
    for (uint32_t index = first; index < size_; ++index) {
      const Entry& entry = at(index);
      if (entry.log_work < std::bit_width(least_work)) continue;
      body.bytes.clear();
      body.word(entry.hash.low);
      body.word(entry.hash.high);
      domain.put(body, entry.count);
      if (exact_keys_) body.bytes += texts_[index];
      entries.number(entry.log_work);
      entries.text(body.bytes);
      meter_.charge(5);
    }
    return std::move(entries.bytes);
  }

  template <class Domain>
  void learn(std::string_view entries, Domain& domain) {
    for_each_item(entries, [&](uint32_t log_work, std::string_view item, std::string_view) {
      ByteReader body{item};
      Key key{{body.word(), body.word()}, {}};
      Count count = domain.get(body);
      key.exact = body.bytes;
      if (!is_full() && !find(key))
        insert(std::move(key), std::move(count), uint64_t{1} << log_work >> 1);
      meter_.charge(10);
    });
  }

  void withdraw_to(uint32_t size) {
    while (size_ > size) {
      SATCOUNT_CHECK(bucket(at(size_ - 1).hash) == size_ - 1);
      bucket(at(size_ - 1).hash) = at(size_ - 1).next;
      outside_bytes_ -= outside_bytes(size_ - 1);
      drop_last();
    }
  }

  // Drops the half that is cheapest to count again, favouring what was used since the last time.
  // `marks` are earlier sizes in increasing order, and are kept pointing to the same places.
  void evict(std::span<uint32_t* const> marks) {
    const auto worth = [](const Entry& entry) { return entry.log_work + 4u * entry.is_recent; };
    std::array<uint32_t, 70> tally{};
    for (uint32_t index = 0; index < size_; ++index) ++tally[worth(at(index))];
    uint32_t threshold = 0, to_drop = (size_ + 1) / 2;
    for (; tally[threshold] < to_drop; ++threshold) to_drop -= tally[threshold];

    uint32_t kept = 0;
    for (uint32_t index = 0;; ++index) {
      for (; !marks.empty() && *marks[0] == index; marks = marks.subspan(1)) *marks[0] = kept;
      if (index == size_) break;
      meter_.charge(2);
      const uint32_t value = worth(at(index));
      if (value < threshold || (value == threshold && to_drop > 0 && to_drop--)) {
        outside_bytes_ -= outside_bytes(index);
        continue;
      }
      at(index).is_recent = false;
      std::swap(at(kept), at(index));
      if (exact_keys_) std::swap(texts_[kept], texts_[index]);
      ++kept;
    }
    while (size_ > kept) drop_last();
    SATCOUNT_CHECK(marks.empty() && (!exact_keys_ || texts_.size() == size_));
    chunks_.resize(size_ / chunk_size + (size_ % chunk_size != 0));
    relink(buckets_.size());
  }

 private:
  static constexpr uint32_t none = UINT32_MAX, most_entries = 1u << 31;
  static constexpr size_t chunk_size = 1024, first_buckets = 256;

  struct Entry {
    Hash hash;
    Count count;
    uint32_t next;  // in its bucket, and always an earlier entry
    uint8_t log_work;
    bool is_recent;
  };

  Entry& at(uint32_t index) { return chunks_[index / chunk_size][index % chunk_size]; }
  uint32_t& bucket(const Hash& hash) { return buckets_[hash.low & (buckets_.size() - 1)]; }

  size_t outside_bytes(uint32_t index) {
    constexpr size_t allocator_overhead = 24;
    size_t count_bytes = 0;
    if constexpr (!std::is_trivially_copyable_v<Count>) count_bytes = at(index).count.heap_bytes();
    return count_bytes +
           (exact_keys_ ? sizeof(std::string) + texts_[index].capacity() + allocator_overhead : 0);
  }

  void drop_last() {
    at(--size_).count = {};
    if (exact_keys_) texts_.pop_back();
  }

  void relink(size_t num_buckets) {
    if (num_buckets > buckets_.size()) buckets_ = std::vector<uint32_t>();
    buckets_.clear();
    grow(buckets_, num_buckets, none, meter_);
    for (uint32_t index = 0; index < size_; ++index) {
      at(index).next = std::exchange(bucket(at(index).hash), index);
      meter_.charge(2);
    }
  }

  uint64_t most_bytes_;
  const bool exact_keys_;
  Meter& meter_;
  std::vector<std::unique_ptr<Entry[]>> chunks_;
  std::deque<std::string> texts_;
  std::vector<uint32_t> buckets_;
  uint32_t size_ = 0;
  uint64_t outside_bytes_ = 0, peak_bytes_ = 0;
};

}  // namespace satcount
