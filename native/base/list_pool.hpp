// Many small growable lists that share their memory. A std::vector for each literal spends more
// time in the allocator than an easy formula takes to count.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

namespace satcount {

template <class T>
class ListPool {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  struct List {
    T* items = nullptr;
    uint32_t size = 0;
    uint32_t capacity = 0;

    T* begin() const { return items; }
    T* end() const { return items + size; }
    T& operator[](size_t index) const { return items[index]; }
    template <class Predicate>
    void erase_if(Predicate&& unwanted) {
      size = static_cast<uint32_t>(std::remove_if(begin(), end(), unwanted) - begin());
    }
  };

  // Growing one list never moves another.
  void push(List& list, T item) {
    if (list.size == list.capacity) [[unlikely]]
      reserve(list, list.size + 1);
    list.items[list.size++] = item;
  }

  void reserve(List& list, uint32_t wanted) {
    if (wanted <= list.capacity) return;
    const uint32_t capacity = std::bit_ceil(std::max(wanted, 4u));
    T* items = allocate(capacity);
    std::copy(list.begin(), list.end(), items);
    if (list.capacity) spare_[std::countr_zero(list.capacity)].push_back(list.items);
    list.items = items;
    list.capacity = capacity;
  }

 private:
  T* allocate(uint32_t capacity) {
    std::vector<T*>& spare = spare_[std::countr_zero(capacity)];
    if (!spare.empty()) {
      T* items = spare.back();
      spare.pop_back();
      return items;
    }
    if (left_ < capacity) {
      const size_t block = size_t{1024} << std::min<size_t>(blocks_.size(), 8);
      left_ = std::max<size_t>(capacity, block);
      next_ = blocks_.emplace_back(new T[left_]).get();
    }
    left_ -= capacity;
    next_ += capacity;
    return next_ - capacity;
  }

  std::vector<std::unique_ptr<T[]>> blocks_;
  std::array<std::vector<T*>, 32> spare_;  // outgrown lists, by the logarithm of their capacity
  T* next_ = nullptr;
  size_t left_ = 0;
};

}  // namespace satcount
