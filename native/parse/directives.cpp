// The lines of a DIMACS file that are not clauses.
#include <algorithm>
#include <charconv>

#include "parse/dimacs_parser.hpp"
#include "parse/number.hpp"

namespace satcount {

namespace {

using Words = std::initializer_list<std::string_view>;

bool is_one_of(const std::string& word, Words choices) {
  return std::ranges::find(choices, lowered(word)) != choices.end();
}

// True if the fields and the keywords agree as far as both go.
bool agrees(const std::vector<std::string>& fields, Words keywords) {
  size_t index = 0;
  for (std::string_view keyword : keywords) {
    if (index == fields.size()) break;
    if (fields[index].size() != keyword.size() || lowered(fields[index]) != keyword) return false;
    ++index;
  }
  return true;
}

bool begins(const std::vector<std::string>& fields, Words keywords) {
  return fields.size() >= keywords.size() && agrees(fields, keywords);
}

bool looks_numeric(std::string_view word) { return word.find_first_of("+-.0123456789") == 0; }

const Words weight_keywords{"c", "p", "weight"};
const Words multiplier_keywords{"c", "must", "multiply", "by"};

}  // namespace

// Runs after each word of a line that is not a clause, until the line's kind is known.
void DimacsParser::classify_directive() {
  constexpr size_t most_fields = 9;
  const std::string& first = fields_[0];
  if (fields_.size() == 1 && !is_one_of(first, {"c", "p", "w", "vp"})) {
    if (is_one_of(first, {"nnf", "o"}))
      fail("this is a circuit, not a formula: use 'satcount query' or Circuit.load");
    if (is_one_of(first, {"a", "e", "r"}))
      fail("QDIMACS quantifiers are not supported: use 'c p show' to project");
    if (is_one_of(first, {"h"})) fail(maxsat_refusal);
    fail("expected a clause, a comment or a header, found " + quoted(first));
  }

  if (fields_.size() == 2 && begins(fields_, {"c"}) && fields_[1].find_first_of("123456789") == 0) {
    mode_ = Mode::name;
    return take_word(fields_[1]);
  }

  if (fields_.size() == 3 && begins(fields_, {"c", "varname"}) &&
      fields_[2].find_first_not_of("0123456789") == std::string::npos) {
    mode_ = Mode::name;
    return take_word(fields_[2] + '$');
  }
  // `c ind` also starts prose, so it is a directive only if a number follows.
  const bool after_ind = fields_.size() == 3 && begins(fields_, {"c", "ind"});
  if (begins(fields_, {"vp"}) || begins(fields_, {"c", "p", "show"}) ||
      (after_ind && looks_numeric(fields_[2]))) {
    if (!file_.shown) file_.shown.emplace();
    mode_ = Mode::shown;
    if (after_ind) take_word(fields_[2]);
    return;
  }

  const bool known =
      !begins(fields_, {"c"}) || agrees(fields_, weight_keywords) ||
      agrees(fields_, multiplier_keywords) ||
      (agrees(fields_, {"c", "t"}) && fields_.size() <= 3) ||
      ((agrees(fields_, {"c", "ind"}) || agrees(fields_, {"c", "varname"})) && fields_.size() < 3);
  if (!known) {
    // A type may have a remark after it.
    if (begins(fields_, {"c", "t"})) read_type();
    mode_ = Mode::comment;
    comment_.clear();
    for (size_t index = 1; index < fields_.size() && mode_ == Mode::comment; ++index)
      take_comment_word(fields_[index]);
  } else if (fields_.size() > most_fields) {
    fail("too many fields on this line");
  }
}

void DimacsParser::run_directive() {
  if (begins(fields_, {"p"})) {
    read_header();
  } else if (begins(fields_, {"w"})) {
    read_weight(1);
    if (!first_w_line_) first_w_line_ = line_;
    w_lines_name_literals_ |= fields_.size() == 4 || fields_[1][0] == '-';
  } else if (begins(fields_, weight_keywords)) {
    read_weight(weight_keywords.size());
    if (!first_comment_weight_) first_comment_weight_ = line_;
  } else if (begins(fields_, multiplier_keywords)) {
    read_multiplier();
  } else if (begins(fields_, {"c", "t"})) {
    read_type();
  }
}

void DimacsParser::take_comment_word(std::string_view word) {
  if (!comment_.take(word)) mode_ = Mode::ignored;
}

void DimacsParser::end_comment() {
  const std::string &keywords = comment_.keywords(), &numbers = comment_.numbers();
  const bool is_spaced = fields_[0].size() == 1;
  const auto read_into = [&](std::vector<int32_t>& list) {
    for (size_t at = 0; at < numbers.size(); at = numbers.find(' ', at) + 1)
      std::from_chars(&numbers[at], &numbers.back(), list.emplace_back());
  };
  if (is_spaced && keywords == "p optshow") {
    read_into(optionally_shown_);
  } else if (is_spaced && keywords == "max" && numbers.ends_with(" 0 ") &&
             numbers.find_first_not_of("0123456789 ") == numbers.npos) {
    read_into(file_.chosen);
  } else if (is_spaced && keywords == "weights" && !numbers.empty()) {
    if (numbers != weight_list_) weight_list_ += numbers;
    if (!weight_list_line_) weight_list_line_ = line_;
  } else if (comment_.looks_like_a_directive()) {
    pass_over(line_, (is_spaced ? "c " : "c") + keywords);
  }
}

void DimacsParser::pass_over(uint64_t line, const std::string& start) {
  constexpr uint64_t most_warnings = 3;
  if (++passed_over_ > most_warnings) return;
  warn(line, quoted(start) +
                 " looks like a directive that satcount does not read, and is taken as a comment" +
                 (passed_over_ == most_warnings ? ", as are any more such lines" : ""));
}

void DimacsParser::read_header() {
  if (fields_.size() >= 2 &&
      !is_one_of(fields_[1], {"cnf", "dnf", "pcnf", "wcnf", "pwcnf", "wpcnf"}))
    fail("unknown format " + quoted(fields_[1]) + " in the header");
  if (fields_.size() < 4 || fields_.size() > 5)
    fail("the header should read 'p cnf VARIABLES CLAUSES'");
  const Header header{lowered(fields_[1]), to_integer(fields_[2], "the number of variables"),
                      to_integer(fields_[3], "the number of clauses"), fields_.size() == 5, line_};
  if (header.has_extra) to_integer(fields_[4], "a number");
  if (header.num_vars < 0 || header.num_clauses < 0) fail("the header has a negative number");
  if (header.num_vars > max_variables)
    fail("the header's number of variables is beyond the limit of " +
         std::to_string(max_variables));

  if (header_) {
    if (header.kind != header_->kind || header.num_vars != header_->num_vars ||
        header.num_clauses != header_->num_clauses)
      fail("this header differs from the one on line " + std::to_string(header_->line));
    return;
  }
  if (admitted_ > header.num_vars)
    above_header_.emplace(largest_variable_line_, "variable " + std::to_string(admitted_) +
                                                      " is above the header's " +
                                                      std::to_string(header.num_vars));
  header_ = header;
  // Growing by doubling would copy and touch everything twice. A header may lie, hence the cap;
  // memory that is reserved but never written costs nothing.
  constexpr int64_t likely_length = 4, most_reserved = 1 << 25;
  try {
    file_.clauses.reserve(
        static_cast<size_t>(std::min(likely_length * header.num_clauses, most_reserved)));
  } catch (const std::bad_alloc&) {
    // A memory limit may refuse the guess and still allow the file.
  }
  admitted_ = std::max(admitted_, header.num_vars);
}

void DimacsParser::read_type() {
  if (fields_.size() < 3) return;
  if (!is_one_of(fields_[2], {"mc", "wmc", "pmc", "pwmc", "wpmc", "amc-complex"})) {
    if (const std::string word = lowered(fields_[2]);
        word.ends_with("mc") || word.starts_with("amc"))
      pass_over(line_, "c t " + word);
    return;
  }
  const std::string type = is_one_of(fields_[2], {"wpmc"}) ? "pwmc" : lowered(fields_[2]);
  if (type_line_ && type != type_)
    fail("this type differs from the one on line " + std::to_string(type_line_));
  type_ = type;
  type_line_ = line_;
}

void DimacsParser::read_weight(size_t first_field) {
  // `a + bi` is one weight.
  for (size_t at = first_field + 2; at < fields_.size();) {
    const auto is_sign = [](char byte) { return byte == '+' || byte == '-'; };
    const bool is_imaginary = lowered(fields_[at]).find_first_of("ij") != std::string::npos;
    if (!is_sign(fields_[at - 1].back()) &&
        !(is_sign(fields_[at][0]) && (fields_[at].size() == 1 || is_imaginary)))
      break;
    fields_[at - 1] += fields_[at];
    fields_.erase(fields_.begin() + static_cast<ptrdiff_t>(at));
  }
  const size_t given = fields_.size() - first_field;
  if (given < 2) fail("a weight line needs a literal and a weight");
  if (given > 3 || (given == 3 && fields_.back() != "0"))
    fail("a weight line takes one literal and one weight (a complex one is written a+bi)");
  const int32_t literal = to_literal(fields_[first_field], "a literal");
  if (literal == 0) fail("0 is not a literal, and cannot have a weight");
  weights_.add(literal, fields_[first_field + 1], line_);
  meter_.charge(2000);  // a weight at the limits takes this long to check
}

void DimacsParser::read_multiplier() {
  const size_t given = fields_.size() - multiplier_keywords.size();
  if (given == 0 || given > 2 || (given == 2 && fields_.back() != "0"))
    fail("'MUST MULTIPLY BY' takes one number");
  const std::string& number = fields_[multiplier_keywords.size()];
  if (number.size() > max_multiplier_length)
    fail("the multiplier is longer than the limit of " + std::to_string(max_multiplier_length) +
         " characters");
  file_.multipliers.emplace_back(line_, number);
}

}  // namespace satcount
