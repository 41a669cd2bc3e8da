// Invariants, which are checked in the sanitized builds and cost nothing in any other.
#pragma once

#include <stdexcept>
#include <string>

namespace satcount {

#ifdef SATCOUNT_CHECKS
constexpr bool checks_invariants = true;
#else
constexpr bool checks_invariants = false;
#endif

[[noreturn]] inline void fail_invariant(const char* condition, const char* file, int line) {
  throw std::logic_error(std::string(file) + ":" + std::to_string(line) +
                         ": this invariant is broken: " + condition);
}

}  // namespace satcount

// The condition is always compiled, so that it cannot go out of date.
#define SATCOUNT_CHECK(...)                                         \
  do {                                                              \
    if (::satcount::checks_invariants && !(__VA_ARGS__))            \
      ::satcount::fail_invariant(#__VA_ARGS__, __FILE__, __LINE__); \
  } while (false)
