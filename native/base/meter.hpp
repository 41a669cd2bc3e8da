// Work is measured in ticks, so that runs repeat exactly. A tick is roughly one memory access.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace satcount {

inline constexpr uint64_t unlimited = UINT64_MAX;

// Counts the ticks of the kernels on one thread, and calls `poll` a few dozen times a second.
// `poll` stops a kernel by throwing; the kernel may then be inspected and destroyed, not resumed.
class Meter {
 public:
  // Given `ticks_between_polls`, it polls by ticks alone, which lets a test stop a kernel anywhere.
  explicit Meter(std::function<void()> poll, uint64_t ticks_between_polls = 0)
      : poll_(std::move(poll)),
        ticks_between_looks_(ticks_between_polls ? ticks_between_polls : 1 << 15),
        time_between_polls_(ticks_between_polls ? 0 : 20) {}

  uint64_t ticks() const { return ticks_; }
  // The reading at which `budget` more ticks will have been spent.
  uint64_t after(uint64_t budget) const {
    return budget > unlimited - ticks_ ? unlimited : ticks_ + budget;
  }
  bool reached(uint64_t reading) const { return ticks_ >= reading; }

  void charge(uint64_t ticks) {
    ticks_ += ticks;
    if (ticks_ >= next_look_) [[unlikely]]
      look_at_clock();
  }

  // For a wait that does no work of its own.
  void poll() { poll_(); }

 private:
  using Clock = std::chrono::steady_clock;

  void look_at_clock() {
    next_look_ = ticks_ + ticks_between_looks_;
    if (Clock::now() - last_poll_ < time_between_polls_) return;
    poll_();
    last_poll_ = Clock::now();
  }

  std::function<void()> poll_;
  uint64_t ticks_between_looks_;
  // A poll takes the interpreter's lock, which may cost 5 ms while other threads run.
  std::chrono::milliseconds time_between_polls_;
  uint64_t ticks_ = 0;
  uint64_t next_look_ = ticks_between_looks_;
  Clock::time_point last_poll_ = Clock::now();
};

// Like `resize`, but in slices: touching a gigabyte of new memory takes too long to go unpolled.
template <class T>
void grow(std::vector<T>& items, size_t size, const std::type_identity_t<T>& initial,
          Meter& meter) {
  constexpr size_t slice = (size_t{1} << 20) / sizeof(T);
  if (size > items.size() + slice) items.reserve(size + size / 64);
  while (items.size() < size) {
    const size_t added = std::min(slice, size - items.size());
    items.resize(items.size() + added, initial);
    meter.charge(added * sizeof(T) / 32);
  }
}

}  // namespace satcount
