// What a DIMACS file says, in the file's own variable numbers.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace satcount {

inline constexpr int64_t max_variables = 100'000'000;
inline constexpr size_t max_multiplier_length = 1'000'000;

// How weight lines are read, and what is put in for those that are left out.
enum class Dialect {
  by_content,
  competition,       // c p weight LIT W 0
  competition_2020,  // w LIT W 0
  cachet,            // w VAR P
  waps,              // w LIT W
};

// What the caller knows beyond the text.
struct DimacsHints {
  Dialect dialect = Dialect::by_content;  // of the `w` lines
  std::string type;                       // in place of the `c t` line
  bool is_named_wcnf = false;
  // For text made from an object, which has no header: there are at least so many variables.
  std::optional<uint32_t> least_vars;
  bool keeps_lines = false;
};

struct Dimacs {
  uint32_t num_vars = 0;
  std::vector<int32_t> clauses, xors;         // each ends in 0
  std::optional<std::vector<int32_t>> shown;  // sorted, distinct
  std::vector<int32_t> chosen;                // by `c max` lines; sorted, distinct
  bool is_dnf = false;                        // then `clauses` holds cubes
  bool weighted = false;
  std::vector<int32_t> weighted_literals;
  std::string weights;  // one stored weight a literal, each followed by a space
  bool unlisted_weigh_half = false;
  bool is_typed_complex = false;
  // Weighted and not shown, but said to be determined by the shown ones. The caller has to check.
  std::vector<int32_t> said_determined;
  std::vector<std::pair<uint64_t, std::string>> multipliers;  // line and text
  std::string names;  // the comments that start with a number, a line each
  std::vector<std::string> warnings;
  // If they are kept: some positions in `clauses`, and the line of each. From one of these to the
  // next, a line ends after each 0 and nowhere else.
  std::vector<int32_t> marked_positions, marked_lines;
  std::vector<int32_t> xor_lines;
};

// The message names the line, unless `line` is 0.
inline std::string at_line(uint64_t line, const std::string& message) {
  return line ? "line " + std::to_string(line) + ": " + message : message;
}

struct ParseError : std::runtime_error {
  ParseError(uint64_t line, const std::string& cause) : std::runtime_error(at_line(line, cause)) {}
};

}  // namespace satcount
