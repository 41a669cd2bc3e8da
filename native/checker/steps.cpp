#include <algorithm>
#include <array>
#include <utility>

#include "checker/checker.hpp"

namespace satcount::checker {

namespace {

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\r'; }

}  // namespace

void StepChecker::Table::set(uint32_t key, uint32_t value) {
  const size_t page = key / page_size;
  if (page >= pages_.size()) pages_.resize(page + 1);
  if (!pages_[page]) pages_[page] = std::make_unique<uint32_t[]>(page_size);
  pages_[page][key % page_size] = value;
}

StepChecker::StepChecker(uint32_t num_vars, std::span<const int32_t> clauses,
                         std::span<const int32_t> shown)
    : words_(1), is_true_(2 * (size_t{num_vars} + 1)) {
  graph_.num_vars = num_vars;
  graph_.is_shown.resize(size_t{num_vars} + 1);
  for (int32_t var : shown) graph_.is_shown.at(static_cast<size_t>(var)) = true;
  size_t start = 0;
  for (int32_t number : clauses) {
    if (number == 0) add_clause(Literals(graph_.inputs).subspan(start), false);
    graph_.inputs.push_back(number ? literal_of(number) : 0);
    if (number == 0) start = graph_.inputs.size();
  }
}

void StepChecker::fail(const std::string& reason) const {
  throw Fault("line " + std::to_string(line_) + ": " + reason);
}

// ---- The words of a line.

// False at the end of the line.
bool StepChecker::skip_blanks() {
  while (at_ != end_ && is_blank(*at_)) ++at_;
  return at_ != end_;
}

std::string_view StepChecker::word() {
  skip_blanks();
  const char* const start = at_;
  while (at_ != end_ && !is_blank(*at_)) ++at_;
  return {start, at_};
}

int32_t StepChecker::number() {
  if (!skip_blanks()) fail("the line ends too early");
  const bool is_negative = *at_ == '-';
  const char* const start = at_ += is_negative;
  uint64_t value = 0;
  for (; at_ != end_ && *at_ >= '0' && *at_ <= '9'; ++at_)
    value = 10 * value + static_cast<uint64_t>(*at_ - '0');
  if (at_ == start || (at_ != end_ && !is_blank(*at_))) fail("a number is expected");
  if (at_ - start > 10 || value > INT32_MAX) fail("a number is beyond the limit of 2^31");
  return is_negative ? -static_cast<int32_t>(value) : static_cast<int32_t>(value);
}

Literal StepChecker::literal_of(int32_t number) const {
  const auto size = static_cast<uint32_t>(number < 0 ? -number : number);
  const Literal literal = size <= graph_.num_vars ? 2 * size : nodes_.get(size);
  if (literal == 0) fail(std::to_string(size) + " is neither a variable nor an earlier node");
  return literal + (number < 0);
}

void StepChecker::read_literals() {
  literals_.clear();
  while (const int32_t next = number()) literals_.push_back(literal_of(next));
}

// ---- The rules.

void StepChecker::add_clause(Literals clause, bool is_structural) {
  if (++last_clause_ > INT32_MAX || words_.size() + clause.size() >= UINT32_MAX)
    fail("the proof is beyond the limits of the checker");
  clauses_.set(static_cast<uint32_t>(last_clause_), static_cast<uint32_t>(words_.size()));
  words_.push_back(static_cast<uint32_t>(2 * clause.size() + is_structural));
  words_.insert(words_.end(), clause.begin(), clause.end());
}

void StepChecker::make_true(Literal literal) {
  if (is_true_[literal] || is_true_[literal ^ 1]) fail("a variable or a node stands twice");
  is_true_[literal] = 1;
  trail_.push_back(literal);
}

// Each hint must make one more literal true, and the last must be false.
void StepChecker::refute_by_hints(bool is_structural) {
  for (Literal open = 1; open != 0;) {
    const int32_t hint = number();
    if (hint == 0) fail("the hints end without a conflict");
    const uint32_t place = hint > 0 ? clauses_.get(static_cast<uint32_t>(hint)) : 0;
    const auto refuse = [&](const char* why) { fail("hint " + std::to_string(hint) + why); };
    if (place == 0) refuse(" is not an earlier clause");
    if (is_structural && words_[place] % 2 == 0) refuse(" does not follow from definitions alone");
    open = 0;
    for (Literal literal : Literals(words_.data() + place + 1, words_[place] / 2)) {
      if (is_true_[literal ^ 1]) continue;
      if (is_true_[literal] || (open != 0 && open != literal)) refuse(" propagates nothing");
      open = literal;
    }
    if (open != 0) make_true(open);
  }
  if (number() != 0) fail("hints follow the conflict");
  for (Literal literal : trail_) is_true_[literal] = 0;
  trail_.clear();
}

void StepChecker::check_derived(bool is_structural) {
  read_literals();
  for (Literal literal : literals_) make_true(literal ^ 1);
  refute_by_hints(is_structural);
  add_clause(literals_, is_structural);
  const bool is_goal =
      root_ == 0 ? literals_.empty() : literals_.size() == 1 && literals_[0] == graph_.root;
  is_proved_ = is_goal && !is_structural;
}

// The children are in `literals_`.
Literal StepChecker::define(Graph::Kind kind, int32_t number) {
  if (number <= int64_t{graph_.num_vars} || nodes_.get(static_cast<uint32_t>(number)))
    fail("a node needs a new number, above those of the variables");
  for (Literal child : literals_) {
    if (graph_.is_node(child) && child % 2) fail("a node cannot be a child with a sign");
    const bool is_hidden = !graph_.is_node(child) && !graph_.is_shown[child / 2];
    if (is_hidden != (kind == Graph::Kind::witness))
      fail(is_hidden ? "a hidden literal stands outside a witness"
                     : "a witness may only have hidden literals");
  }
  graph_.children.insert(graph_.children.end(), literals_.begin(), literals_.end());
  graph_.nodes.push_back({kind, line_, graph_.children.size()});
  const auto node = static_cast<Literal>(is_true_.size());
  is_true_.resize(is_true_.size() + 2);
  nodes_.set(static_cast<uint32_t>(number), node);
  if (number == root_) graph_.root = node;
  return node;
}

void StepChecker::check_definition(Graph::Kind kind) {
  const int32_t own_number = number();
  if (kind == Graph::Kind::sum) {
    const Literal a = literal_of(number()), b = literal_of(number());
    literals_ = {a, b};
    const Literal node = define(kind, own_number);
    make_true(a);
    make_true(b);
    refute_by_hints(true);
    add_clause(std::array{node ^ 1, a, b}, true);
    add_clause(std::array{node, a ^ 1}, true);
    return add_clause(std::array{node, b ^ 1}, true);
  }
  read_literals();
  const Literal node = define(kind, own_number);
  if (kind == Graph::Kind::witness) {
    add_clause(std::array{node}, true);
    last_clause_ += std::ssize(literals_);
    return;
  }
  is_proved_ = node == graph_.root && literals_.empty();
  for (Literal& child : literals_) child ^= 1;
  literals_.push_back(node);
  add_clause(literals_, true);
  literals_.pop_back();
  for (Literal negated : literals_) add_clause(std::array{node ^ 1, negated ^ 1}, true);
}

void StepChecker::check_line() {
  ++line_;
  const char* const start = at_;
  const std::string_view first = word();
  // A deletion only saves a checker's memory. The converse is checked here without its hints.
  if (first.empty() || first == "c" || first == "d" || first == "D") return;
  if (first == "r") {
    if (std::exchange(root_, number()) >= 0) fail("the root is named twice");
    if (root_ != 0 && root_ <= int64_t{graph_.num_vars}) fail("the root must be a node, or 0");
  } else {
    if (root_ < 0) fail("a proof must start by naming its root, as in `r 15`");
    if (is_proved_) fail("a step follows the end of the proof");
    at_ = start;
    const int32_t first_clause = number();
    if (first_clause <= last_clause_) fail("clause numbers must rise");
    last_clause_ = first_clause - 1;
    if (const std::string_view rule = word(); rule == "a" || rule == "as")
      check_derived(rule == "as");
    else if (rule == "p")
      check_definition(Graph::Kind::product);
    else if (rule == "s")
      check_definition(Graph::Kind::sum);
    else if (rule == "t")
      check_definition(Graph::Kind::witness);
    else
      fail("the rule must be one of a, as, p, s and t");
  }
  if (skip_blanks()) fail("text follows the end of the step");
}

void StepChecker::feed(std::string_view text) {
  for (size_t length; (length = text.find('\n')) != text.npos; text.remove_prefix(length + 1)) {
    std::string_view line = text.substr(0, length);
    if (!unfinished_line_.empty()) line = unfinished_line_ += line;
    at_ = line.data(), end_ = at_ + line.size();
    check_line();
    unfinished_line_.clear();
  }
  unfinished_line_ += text;
}

Graph StepChecker::finish() {
  if (!unfinished_line_.empty()) feed("\n");
  if (!is_proved_)
    fail(root_ ? "the proof ends before its root is derived"
               : "the proof ends before the empty clause is derived");
  words_ = std::vector<uint32_t>();
  clauses_ = {};
  return std::move(graph_);
}

}  // namespace satcount::checker
