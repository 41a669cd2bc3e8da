// Work is measured in ticks, so that runs repeat exactly. A tick is roughly one memory access.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <utility>

namespace satcount {

inline constexpr uint64_t unlimited = UINT64_MAX;

// Counts the ticks of the kernels on one thread, and calls `poll` a few dozen times a second.
// `poll` stops a kernel by throwing; the kernel may then be inspected and destroyed, not resumed.
class Meter {
 public:
  explicit Meter(std::function<void()> poll = {}) : poll_(std::move(poll)) {}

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

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr uint64_t ticks_between_looks = 1 << 15;
  // A poll takes the interpreter's lock, which may cost 5 ms while other threads run.
  static constexpr std::chrono::milliseconds time_between_polls{20};

  void look_at_clock() {
    next_look_ = ticks_ + ticks_between_looks;
    if (!poll_ || Clock::now() - last_poll_ < time_between_polls) return;
    poll_();
    last_poll_ = Clock::now();
  }

  std::function<void()> poll_;
  uint64_t ticks_ = 0;
  uint64_t next_look_ = ticks_between_looks;
  Clock::time_point last_poll_ = Clock::now();
};

}  // namespace satcount
