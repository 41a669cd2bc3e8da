// The lines that are not clauses, and the checks that have to wait for the end of the file.
#include <algorithm>

#include "parse/dimacs_parser.hpp"
#include "parse/number.hpp"

namespace satcount {

namespace {

using Words = std::initializer_list<std::string_view>;

std::string lowered(std::string word) {
  for (char& byte : word)
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  return word;
}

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
  constexpr size_t most_fields = 8;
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

  // `c ind` also starts prose, so it is a directive only if a number follows.
  const bool after_ind = fields_.size() == 3 && begins(fields_, {"c", "ind"});
  if (begins(fields_, {"vp"}) || begins(fields_, {"c", "p", "show"}) ||
      (after_ind && looks_numeric(fields_[2]))) {
    if (!file_.shown) file_.shown.emplace();
    mode_ = Mode::shown;
    if (after_ind) take_word(fields_[2]);
    return;
  }

  const bool known = !begins(fields_, {"c"}) || agrees(fields_, weight_keywords) ||
                     agrees(fields_, multiplier_keywords) ||
                     (agrees(fields_, {"c", "t"}) && fields_.size() <= 3) ||
                     (agrees(fields_, {"c", "ind"}) && !after_ind);
  if (!known) {
    // A type may have a remark after it. `c p optshow` is a hint, and is not trusted.
    if (begins(fields_, {"c", "t"})) read_type();
    mode_ = Mode::ignored;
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
    throw ParseError(largest_variable_line_, "variable " + std::to_string(admitted_) +
                                                 " is above the header's " +
                                                 std::to_string(header.num_vars));
  header_ = header;
  // Growing by doubling would copy and touch everything twice. A header may lie, hence the cap;
  // memory that is reserved but never written costs nothing.
  constexpr int64_t likely_length = 4, most_reserved = 1 << 25;
  file_.clauses.reserve(
      static_cast<size_t>(std::min(likely_length * header.num_clauses, most_reserved)));
  admitted_ = header.num_vars;
}

void DimacsParser::read_type() {
  if (fields_.size() < 3) return;
  if (is_one_of(fields_[2], {"amc-complex"})) fail("complex weights are not supported");
  if (!is_one_of(fields_[2], {"mc", "wmc", "pmc", "pwmc", "wpmc"})) return;
  const std::string type = is_one_of(fields_[2], {"wpmc"}) ? "pwmc" : lowered(fields_[2]);
  if (type_line_ && type != type_)
    fail("this type differs from the one on line " + std::to_string(type_line_));
  type_ = type;
  type_line_ = line_;
}

void DimacsParser::read_weight(size_t first_field) {
  const size_t given = fields_.size() - first_field;
  if (given < 2) fail("a weight line needs a literal and a weight");
  if (given > 3 || (given == 3 && fields_.back() != "0"))
    fail("a weight line takes one literal and one weight (complex weights are not supported)");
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

bool DimacsParser::may_be_maxsat() const {
  return header_ && header_->kind == "wcnf" && weights_.empty();
}

void DimacsParser::settle_header() {
  file_.num_vars = static_cast<uint32_t>(admitted_);
  const int64_t clauses = std::ranges::count(file_.clauses, 0);
  const int64_t xors = std::ranges::count(file_.xors, 0);
  if (!header_) {
    if (clauses + xors == 0)
      throw ParseError(0, "the file is empty: it has no header and no clause");
    warn(0, "no 'p cnf' header: taking the largest variable, " + std::to_string(admitted_) +
                ", as the number of variables");
    return;
  }

  file_.is_dnf = header_->kind == "dnf";
  if (file_.is_dnf && xors)
    throw ParseError(header_->line, "a DNF file holds cubes, and cannot have XOR lines");
  if (may_be_maxsat()) {
    bool weight_leads = clauses > 0;
    for (size_t index = 0; index < file_.clauses.size(); ++index)
      if (index == 0 || file_.clauses[index - 1] == 0) weight_leads &= file_.clauses[index] > 0;
    if (weight_leads || header_->has_extra) throw ParseError(header_->line, maxsat_refusal);
  }
  if (header_->num_clauses != clauses && header_->num_clauses != clauses + xors)
    warn(header_->line, "the header announces " + std::to_string(header_->num_clauses) +
                            (file_.is_dnf ? " cubes" : " clauses") + ", but the file has " +
                            std::to_string(clauses + xors));
}

void DimacsParser::settle_type() {
  file_.weighted = !weights_.empty();
  if (type_line_) {
    const bool projected = type_[0] == 'p', weighted = type_.find('w') != type_.npos;
    const std::string claim = "the type is " + type_;
    if (file_.shown && !projected) {
      warn(type_line_, claim + ", so the projection is ignored");
      file_.shown.reset();
    } else if (!file_.shown && projected) {
      warn(type_line_, claim + ", but no variable is shown: the count only tells satisfiability");
      file_.shown.emplace();
    }
    if (file_.weighted != weighted)
      warn(type_line_,
           claim + (weighted ? ", but there are no weights" : ", so the weights are ignored"));
    file_.weighted = weighted;
  }
  if (!file_.shown) return;
  std::vector<int32_t>& shown = *file_.shown;
  if (!std::ranges::is_sorted(shown)) std::ranges::sort(shown);
  shown.erase(std::unique(shown.begin(), shown.end()), shown.end());
}

void DimacsParser::settle_weights() {
  using Dialect = WeightLines::Dialect;
  if (!file_.weighted || weights_.empty()) return;
  if (first_w_line_ && first_comment_weight_)
    throw ParseError(std::max(first_w_line_, first_comment_weight_),
                     "'w' and 'c p weight' lines have different defaults, and cannot be mixed");
  Dialect dialect = Dialect::competition;
  if (first_w_line_ && file_.is_dnf) {
    dialect = Dialect::cachet;
  } else if (first_w_line_) {
    const bool announced = header_ && header_->kind.find('w') != std::string::npos;
    dialect = announced || w_lines_name_literals_ ? Dialect::competition_2020 : Dialect::cachet;
    if (!announced && w_lines_name_literals_)
      warn(first_w_line_,
           "the 'w' lines are in the form of 'p wcnf', so unlisted literals weigh 1");
  }
  weights_.resolve(dialect, file_, meter_);
}

}  // namespace satcount
