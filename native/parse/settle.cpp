// The checks on a DIMACS file that have to wait for its end.
#include <algorithm>

#include "parse/dimacs_parser.hpp"

namespace satcount {

bool DimacsParser::may_be_maxsat() const {
  return header_ && header_->kind == "wcnf" && weights_.empty();
}

// In MaxSAT's format of 2022 there is no header, and a weight leads each soft clause.
bool DimacsParser::may_be_soft_clauses() const {
  for (size_t index = 0; index < file_.clauses.size(); ++index)
    if ((index == 0 || file_.clauses[index - 1] == 0) && file_.clauses[index] <= 0) return false;
  return !file_.clauses.empty();
}

// Z3's header has the number of variables that are used, whose ids may run above it.
void DimacsParser::settle_ids() {
  std::vector<bool> is_used(static_cast<size_t>(admitted_) + 1);
  for (const std::vector<int32_t>* literals : {&file_.clauses, &file_.xors})
    for (int32_t literal : *literals) is_used[std::abs(literal)] = true;
  std::vector<int32_t> used;
  for (int32_t var = 1; var <= admitted_; ++var)
    if (is_used[var]) used.push_back(var);
  meter_.charge(file_.clauses.size() + is_used.size() / 4);
  const auto is_foreign = [&](int32_t var) { return !is_used[var]; };
  if (std::ssize(used) != header_->num_vars || is_foreign(static_cast<int32_t>(admitted_)) ||
      (file_.shown && std::ranges::any_of(*file_.shown, is_foreign)))
    throw *above_header_;
  warn(header_->line, "the ids run above the header's " + std::to_string(used.size()) +
                          " variables, as in Z3's files: counting over the " +
                          std::to_string(used.size()) + " that occur");
  used_ids_ = std::move(used);
}

void DimacsParser::settle_header() {
  if (above_header_) settle_ids();
  file_.num_vars = std::max(static_cast<uint32_t>(admitted_), hints_.least_vars.value_or(0));
  const int64_t clauses = std::ranges::count(file_.clauses, 0);
  const int64_t xors = std::ranges::count(file_.xors, 0);
  if (!header_) {
    if (hints_.least_vars) return;
    if (clauses + xors == 0)
      throw ParseError(0, "the file is empty: it has no header and no clause");
    const bool is_doubtful = may_be_soft_clauses() && !xors && !file_.shown && weights_.empty();
    if (is_doubtful && (hints_.is_named_wcnf || mentions_maxsat_))
      throw ParseError(0, maxsat_refusal);
    warn(0, "no 'p cnf' header: taking the largest variable, " + std::to_string(admitted_) +
                ", as the number of variables" +
                (is_doubtful ? " (if this is MaxSAT, its weights were taken for literals)" : ""));
    return;
  }
  file_.is_dnf = header_->kind == "dnf";
  if (file_.is_dnf && xors)
    throw ParseError(header_->line, "a DNF file holds cubes, and cannot have XOR lines");
  if (may_be_maxsat() && (may_be_soft_clauses() || header_->has_extra))
    throw ParseError(header_->line, maxsat_refusal);
  if (header_->num_clauses != clauses && header_->num_clauses != clauses + xors)
    warn(header_->line, "the header announces " + std::to_string(header_->num_clauses) +
                            (file_.is_dnf ? " cubes" : " clauses") + ", but the file has " +
                            std::to_string(clauses + xors));
}

// The weights of x and then of not x, for each variable in turn.
void DimacsParser::settle_weight_list() {
  if (!weight_list_line_) return;
  if (!weights_.empty()) return pass_over(weight_list_line_, "c weights");
  const int64_t given = std::ranges::count(weight_list_, ' '), wanted = 2 * int64_t{file_.num_vars};
  if (given != wanted && !(given == wanted + 1 && weight_list_.ends_with(" 0 ")))
    throw ParseError(weight_list_line_, "'c weights' needs two weights for each of the " +
                                            std::to_string(file_.num_vars) +
                                            " variables, but has " + std::to_string(given));
  std::string_view rest = weight_list_;
  for (int32_t var = 1; var <= static_cast<int32_t>(file_.num_vars); ++var)
    for (int32_t literal : {var, -var}) {
      const size_t length = rest.find(' ');
      weights_.add(literal, rest.substr(0, length), weight_list_line_);
      rest.remove_prefix(length + 1);
      meter_.charge(2000);
    }
}

void DimacsParser::settle_type() {
  std::erase(file_.chosen, 0);
  std::ranges::sort(file_.chosen);
  file_.chosen.erase(std::ranges::unique(file_.chosen).begin(), file_.chosen.end());
  file_.weighted = !weights_.empty();
  if (!hints_.type.empty() && hints_.type != type_) {
    if (type_line_)
      warn(type_line_, "the task " + hints_.type + " overrides the file's type, " + type_);
    type_ = hints_.type;
    type_line_ = 0;
  }
  if (!type_.empty()) {
    file_.is_typed_complex = type_ == "amc-complex";
    const bool projected = file_.is_typed_complex ? file_.shown.has_value() : type_[0] == 'p';
    const bool weighted = file_.is_typed_complex || type_.find('w') != type_.npos;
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
  if (!file_.shown) file_.shown = std::move(used_ids_);
  if (!file_.shown) return;
  std::vector<int32_t>& shown = *file_.shown;
  if (!std::ranges::is_sorted(shown)) std::ranges::sort(shown);
  shown.erase(std::unique(shown.begin(), shown.end()), shown.end());
}

void DimacsParser::settle_weights() {
  if (!file_.weighted || weights_.empty()) return;
  if (first_w_line_ && first_comment_weight_)
    throw ParseError(std::max(first_w_line_, first_comment_weight_),
                     "'w' and 'c p weight' lines have different defaults, and cannot be mixed");
  Dialect dialect = Dialect::competition;
  if (first_w_line_ && hints_.dialect != Dialect::by_content) {
    dialect = hints_.dialect;
  } else if (first_w_line_ && file_.is_dnf) {
    dialect = Dialect::cachet;
  } else if (first_w_line_) {
    const bool announced = header_ && header_->kind.find('w') != std::string::npos;
    dialect = announced || w_lines_name_literals_ ? Dialect::competition_2020 : Dialect::cachet;
    if (!announced && w_lines_name_literals_)
      warn(first_w_line_,
           "the 'w' lines are in the form of 'p wcnf', so unlisted literals weigh 1; if the file "
           "is for WAPS, give --dialect waps");
  }
  std::ranges::sort(optionally_shown_);
  weights_.resolve(dialect, optionally_shown_, file_, meter_);
}

}  // namespace satcount
