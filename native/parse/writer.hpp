// Writing DIMACS text.
#pragma once

#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "base/meter.hpp"

namespace satcount {

// One line for each run of literals that ends in 0, with the prefix in front.
inline std::string format_lines(std::span<const int32_t> literals, std::string_view prefix,
                                Meter& meter) {
  std::string text;
  bool at_line_start = true;
  for (int32_t literal : literals) {
    if (at_line_start) text += prefix;
    char digits[12];
    text.append(digits, std::to_chars(digits, std::end(digits), literal).ptr);
    at_line_start = literal == 0;
    text += at_line_start ? '\n' : ' ';
    meter.charge(4);
  }
  return text;
}

}  // namespace satcount
