// A streaming reader for the DIMACS dialects. It holds no more of the text than one unfinished
// word.
#pragma once

#include <string_view>

#include "base/meter.hpp"
#include "parse/comment.hpp"
#include "parse/dimacs.hpp"
#include "parse/weight_lines.hpp"

namespace satcount {

class DimacsParser {
 public:
  explicit DimacsParser(Meter& meter, DimacsHints hints = {})
      : meter_(meter), hints_(std::move(hints)) {}

  // Takes the next bytes, cut anywhere. Both calls throw ParseError.
  void feed(std::string_view bytes);
  Dimacs finish();

 private:
  // What the next word of the line is expected to be.
  enum class Mode { line_start, clause, xor_row, shown, name, directive, comment, ignored, ended };
  struct Header {
    std::string kind;
    int64_t num_vars, num_clauses;
    bool has_extra;
    uint64_t line;
  };

  // dimacs_parser.cpp: words, clauses and XOR rows
  void scan(std::string_view text);
  const char* scan_clauses(const char* next, const char* end);
  void mark_line();
  void take_word(std::string_view word);
  void start_line(std::string_view word);
  void end_line();
  int64_t to_integer(std::string_view word, const char* expected) const;
  int32_t to_literal(std::string_view word, const char* expected);
  void admit_variable(int64_t variable);
  [[noreturn]] void fail(const std::string& cause) const { throw ParseError(line_, cause); }

  // directives.cpp: the other lines
  void classify_directive();
  void run_directive();
  void take_comment_word(std::string_view word);
  void end_comment();
  void pass_over(uint64_t line, const std::string& start);
  void read_header();
  void read_type();
  void read_weight(size_t first_field);
  void read_multiplier();

  // settle.cpp: the checks that have to wait for the end of the file
  bool may_be_maxsat() const;
  bool may_be_soft_clauses() const;
  void settle_ids();
  void settle_header();
  void settle_weight_list();
  void settle_type();
  void settle_weights();
  void warn(uint64_t line, const std::string& message) {
    file_.warnings.push_back(at_line(line, message));
  }

  Meter& meter_;
  const DimacsHints hints_;
  Dimacs file_;
  std::string unfinished_;
  Mode mode_ = Mode::line_start;
  uint64_t line_ = 1;
  bool after_carriage_return_ = false;
  std::vector<std::string> fields_;
  Comment comment_;
  bool mentions_maxsat_ = false;
  uint64_t passed_over_ = 0;  // lines that look like directives

  std::optional<Header> header_;
  int64_t admitted_ = 0;  // variables up to this one need no further check
  uint64_t largest_variable_line_ = 0;
  std::optional<ParseError> above_header_;        // unless the header turns out to be Z3's kind
  std::optional<std::vector<int32_t>> used_ids_;  // if it does
  bool xor_open_ = false;

  std::string type_;
  uint64_t type_line_ = 0;
  WeightLines weights_;
  std::vector<int32_t> optionally_shown_;
  std::string weight_list_;  // of miniC2D's `c weights` line
  uint64_t weight_list_line_ = 0;
  uint64_t first_comment_weight_ = 0, first_w_line_ = 0;
  bool w_lines_name_literals_ = false;
};

inline constexpr const char* maxsat_refusal =
    "this looks like a MaxSAT file, whose weights belong to clauses: satcount counts models";

}  // namespace satcount
