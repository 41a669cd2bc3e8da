#include "parse/dimacs_parser.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "parse/number.hpp"

namespace satcount {

namespace {

bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }
bool is_space(char byte) {
  constexpr char dos_end_of_file = '\x1a';
  return byte == ' ' || (byte >= '\t' && byte <= '\r') || byte == dos_end_of_file;
}
bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

// The value and the length of the run of digits that starts these eight bytes. It has no branch,
// since the length of a literal cannot be predicted.
std::pair<int32_t, int> leading_number(const char* bytes) {
  uint64_t word = 0;
  for (int index = 0; index < 8; ++index)
    word |= uint64_t{static_cast<uint8_t>(bytes[index])} << 8 * index;
  word ^= 0x3030303030303030;
  const int length =
      std::countr_zero((word | (word + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0) / 8;
  word <<= (64 - 8 * length) % 64;
  word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
  word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
  return {static_cast<int32_t>(word * 10000 + (word >> 32)), length};
}

// A longer word can only be part of a comment or an error, so the rest of it need not be kept.
constexpr size_t longest_word = max_multiplier_length + 1;

}  // namespace

void DimacsParser::feed(std::string_view bytes) {
  const auto keep = [&](std::string_view part) {
    unfinished_ += part.substr(0, longest_word - unfinished_.size());
    if (unfinished_.size() == longest_word) scan(std::exchange(unfinished_, {}) + ' ');
  };
  const size_t head = std::ranges::find_if(bytes, is_space) - bytes.begin();
  keep(bytes.substr(0, head));
  if (head == bytes.size()) return;
  if (!unfinished_.empty()) scan(std::exchange(unfinished_, {}) + ' ');

  size_t tail = bytes.size();
  while (!is_space(bytes[tail - 1])) --tail;
  scan(bytes.substr(head, tail - head));
  keep(bytes.substr(tail));
}

// The text ends in white space, which lets the loops over a word skip their bounds check.
void DimacsParser::scan(std::string_view text) {
  const char* next = text.data();
  const char* const end = next + text.size();
  while (next != end && mode_ != Mode::ended) {
    if (is_space(*next)) {
      const bool second_half = *next == '\n' && after_carriage_return_;
      after_carriage_return_ = *next == '\r';
      if (is_line_end(*next++) && !second_half) {
        end_line();
        ++line_;
      }
      continue;
    }
    after_carriage_return_ = false;
    const char* const start = next;
    // Only the comments before the first clause are searched for the name of the format.
    if (mode_ == Mode::ignored && (header_ || !file_.clauses.empty()))
      next = std::find_if(next, end, is_line_end);
    if (mode_ == Mode::line_start || mode_ == Mode::clause) next = scan_clauses(next, end);
    if (next == start) {
      while (!is_space(*next)) ++next;
      take_word({start, next});
    }
    meter_.charge(4 + static_cast<uint64_t>(next - start) / 4);
  }
}

// The hot loop: admitted literals of up to seven digits, each followed by one space or line feed.
// It leaves everything else to `take_word`, the last few bytes included.
const char* DimacsParser::scan_clauses(const char* next, const char* end) {
  std::array<int32_t, 1024> literals;
  size_t count = 0;
  uint64_t lines = 0;
  bool line_ends = false, is_regular = true;
  for (; end - next > 8 && count < literals.size() && is_regular; ++count) {
    const bool negative = *next == '-';
    const auto [variable, length] = leading_number(next + negative);
    if (length == 0 || length == 8 || variable > admitted_) break;
    const char* const after = next + negative + length;
    if (*after != ' ' && *after != '\n') break;
    literals[count] = (variable ^ -int32_t{negative}) + negative;
    line_ends = *after == '\n';
    is_regular = line_ends == (variable == 0);
    lines += line_ends;
    next = after + 1;
  }
  if (count == 0) return next;
  mark_line();
  file_.clauses.insert(file_.clauses.end(), literals.begin(), literals.begin() + count);
  line_ += lines;
  mode_ = line_ends ? Mode::line_start : Mode::clause;
  return next;
}

void DimacsParser::mark_line() {
  if (!hints_.keeps_lines || std::max<uint64_t>(file_.clauses.size(), line_) > INT32_MAX) return;
  file_.marked_positions.push_back(static_cast<int32_t>(file_.clauses.size()));
  file_.marked_lines.push_back(static_cast<int32_t>(line_));
}

void DimacsParser::take_word(std::string_view word) {
  if (!header_ && file_.clauses.empty())
    mentions_maxsat_ |= lowered(std::string(word.substr(0, 20))).find("maxsat") != word.npos ||
                        word.starts_with("\"nsoft");
  switch (mode_) {
    case Mode::line_start:
      return start_line(word);
    case Mode::clause:
      if (word == "c" && file_.clauses.back() == 0) {
        mode_ = Mode::ignored;  // a remark after a clause
        return;
      }
      mark_line();
      return file_.clauses.push_back(to_literal(word, "a literal"));
    case Mode::xor_row:
      if (!xor_open_) return start_line(word);
      file_.xors.push_back(to_literal(word, "a literal"));
      xor_open_ = file_.xors.back() != 0;
      return;
    case Mode::shown:
      if (const int32_t variable = to_literal(word, "a variable"); variable > 0)
        file_.shown->push_back(variable);
      else if (variable < 0)
        fail("a projection lists variables, but " + quoted(word) + " is negative");
      return;
    case Mode::name:
      file_.names.append(word).push_back(' ');
      return;
    case Mode::directive:
      fields_.emplace_back(word);
      return classify_directive();
    case Mode::comment:
      return take_comment_word(word);
    case Mode::ignored:
    case Mode::ended:
      return;
  }
}

void DimacsParser::start_line(std::string_view word) {
  const char first =
      word[0] >= 'A' && word[0] <= 'Z' ? static_cast<char>(word[0] - 'A' + 'a') : word[0];
  if (first == '%') {
    mode_ = Mode::ended;
  } else if (is_digit(first) || first == '-' || first == '+') {
    mode_ = Mode::clause;
    take_word(word);
  } else if (first == 'x') {
    mode_ = Mode::xor_row;
    xor_open_ = true;
    if (hints_.keeps_lines) file_.xor_lines.push_back(static_cast<int32_t>(line_));
    if (word.size() > 1) take_word(word.substr(1));
  } else if (first == 'c' && word.size() > 1) {
    mode_ = Mode::comment;
    comment_.clear();
    if (word.starts_with("cc$")) pass_over(line_, std::string(word));  // Ace's literal map
    take_comment_word(word.substr(1));
    // Only a warning may come of such a line.
    fields_.assign(1, std::string(word));
  } else {
    mode_ = Mode::directive;
    fields_.clear();
    take_word(word);
  }
}

void DimacsParser::end_line() {
  if (mode_ == Mode::directive) run_directive();
  if (mode_ == Mode::comment) end_comment();
  if (mode_ == Mode::name) file_.names.back() = '\n';
  // An XOR, like a clause, runs on to its 0.
  mode_ = xor_open_ ? Mode::xor_row : Mode::line_start;
}

int64_t DimacsParser::to_integer(std::string_view word, const char* expected) const {
  const bool negative = word[0] == '-';
  const std::string_view digits = word.substr(negative || word[0] == '+');
  if (digits.empty() || !std::ranges::all_of(digits, is_digit))
    fail(std::string("expected ") + expected + ", found " + quoted(word));
  constexpr int64_t beyond_every_limit = INT64_MAX / 16;
  int64_t value = 0;
  for (char digit : digits) value = std::min(10 * value + (digit - '0'), beyond_every_limit);
  return negative ? -value : value;
}

int32_t DimacsParser::to_literal(std::string_view word, const char* expected) {
  const int64_t literal = to_integer(word, expected);
  if (std::abs(literal) > admitted_) admit_variable(std::abs(literal));
  return static_cast<int32_t>(literal);
}

void DimacsParser::admit_variable(int64_t variable) {
  if (mode_ == Mode::clause && may_be_maxsat()) fail(maxsat_refusal);
  if (variable > max_variables)
    fail("a variable is beyond the limit of " + std::to_string(max_variables));
  if (header_ && !above_header_)
    above_header_.emplace(line_, "variable " + std::to_string(variable) +
                                     " is above the header's " + std::to_string(header_->num_vars));
  admitted_ = variable;
  largest_variable_line_ = line_;
}

Dimacs DimacsParser::finish() {
  feed("\n");
  if (!file_.clauses.empty() && file_.clauses.back() != 0) {
    file_.clauses.push_back(0);
    warn(0, "the last clause does not end in 0: the file may be cut short");
  }
  if (xor_open_) {
    file_.xors.push_back(0);
    warn(0, "the last XOR does not end in 0: the file may be cut short");
  }
  settle_header();
  settle_weight_list();
  settle_type();
  settle_weights();
  return std::move(file_);
}

}  // namespace satcount
