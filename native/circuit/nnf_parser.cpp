#include "circuit/nnf_parser.hpp"

#include <algorithm>
#include <charconv>

#include "base/groups.hpp"
#include "circuit/smooth.hpp"
#include "parse/number.hpp"

namespace satcount {

namespace {

constexpr std::string_view spaces = " \t\v\f\x1a";

char lowered(char byte) {
  return byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
}

}  // namespace

void NnfParser::feed(std::string_view bytes) {
  while (!bytes.empty()) {
    if (std::exchange(after_carriage_return_, false) && bytes[0] == '\n') bytes.remove_prefix(1);
    const size_t end =
        std::ranges::find_if(bytes, [](char byte) { return byte == '\n' || byte == '\r'; }) -
        bytes.begin();
    meter_.charge(4 + end / 4);
    unfinished_ += bytes.substr(0, end);
    if (end == bytes.size()) return;
    read_line(unfinished_);
    unfinished_.clear();
    after_carriage_return_ = bytes[end] == '\r';
    bytes.remove_prefix(end + 1);
  }
}

std::string_view NnfParser::next_word() {
  const auto is_space = [](char byte) {
    return byte == ' ' || (byte < ' ' && spaces.find(byte) != spaces.npos);
  };
  const auto first = std::ranges::find_if_not(rest_, is_space),
             last = std::find_if(first, rest_.end(), is_space);
  rest_ = {last, rest_.end()};
  return {first, last};
}

int64_t NnfParser::next_integer(const char* expected) {
  const std::string_view word = next_word();
  if (word.empty()) fail(std::string("the line is cut short: expected ") + expected);
  int64_t value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  if (error != std::errc() || end != word.data() + word.size())
    fail(std::string("expected ") + expected + ", found " + quoted(word));
  meter_.charge(2);
  return value;
}

Node NnfParser::to_literal(int64_t literal) {
  if (literal == 0) fail("0 is not a literal");
  if (literal < -max_variables || literal > max_variables)
    fail("a variable is beyond the limit of " + std::to_string(max_variables));
  const auto name = static_cast<uint32_t>(std::abs(literal));
  if (file_.states_num_vars && name > file_.num_vars)
    fail("variable " + std::to_string(name) + " is above the header's " +
         std::to_string(file_.num_vars));
  file_.num_vars = std::max(file_.num_vars, name);
  return node_of(raw_.intern(static_cast<int32_t>(literal)));
}

Node NnfParser::record(Node gate, uint64_t line) {
  lines_.push_back(line);
  return gate;
}

void NnfParser::read_comment() {
  const std::string_view text = rest_, word = next_word();
  if (word == "satcount") {
    file_.remark = rest_;
    file_.remark_line = line_;
  } else if (!word.empty() && word[0] >= '1' && word[0] <= '9') {
    file_.names.append(text).push_back('\n');
  }
}

void NnfParser::read_line(std::string_view line) {
  ++line_;
  rest_ = line;
  std::string word(next_word());
  if (word.empty()) return;
  std::ranges::transform(word, word.begin(), lowered);
  if (word == "c") return read_comment();
  if (word[0] == 'c') return;

  last_line_ = line_;
  if (format_ == Format::unknown) format_ = word == "nnf" ? Format::c2d : Format::d4;
  const auto is_one_of = [&](std::string_view letters) {
    return word.size() == 1 && letters.find(word[0]) != letters.npos;
  };
  if (word == "nnf" && format_ == Format::c2d && !file_.states_num_vars) {
    read_header();
  } else if (format_ == Format::c2d && is_one_of("lao")) {
    read_c2d_node(word[0]);
  } else if (format_ == Format::d4 && is_one_of("oatf")) {
    read_declaration(word[0]);
  } else if (format_ == Format::d4 && word[0] >= '0' && word[0] <= '9') {
    rest_ = line;
    read_arc();
  } else {
    fail("expected a node of a circuit, found " + quoted(word));
  }

  const std::string_view extra = next_word();
  if (extra == "c") return read_comment();
  if (!extra.empty()) fail("expected the end of the line, found " + quoted(extra));
}

void NnfParser::read_header() {
  announced_nodes_ = next_integer("the number of nodes");
  next_integer("the number of edges");  // real files misstate it
  const int64_t num_vars = next_integer("the number of variables");
  if (announced_nodes_ < 1 || num_vars < 0)
    fail("the header should read 'nnf NODES EDGES VARIABLES'");
  if (num_vars > max_variables)
    fail("the number of variables is beyond the limit of " + std::to_string(max_variables));
  file_.num_vars = static_cast<uint32_t>(num_vars);
  file_.states_num_vars = true;
}

void NnfParser::read_c2d_node(char kind) {
  if (std::ssize(nodes_) == announced_nodes_)
    fail("the header announces only " + std::to_string(announced_nodes_) + " nodes");
  if (kind == 'l' && file_.num_vars == 0 && rest_.find("satcount") != rest_.npos) {
    next_integer("a literal");  // it only carries the remark of a circuit without variables
    return nodes_.push_back(record(raw_.add_or(no_var, {}), line_));
  }
  if (kind == 'l') return nodes_.push_back(to_literal(next_integer("a literal")));
  if (kind == 'o') next_integer("a variable");  // found again when the circuit is checked
  children_.clear();
  int64_t left = next_integer("the number of children");
  if (left < 0) fail("the number of children is negative");
  for (; left > 0; --left) {
    const int64_t child = next_integer("a child");
    if (child < 0 || child >= std::ssize(nodes_))
      fail("child " + std::to_string(child) +
           " is not an earlier node, so the circuit is dangling or cyclic");
    children_.push_back(nodes_[static_cast<size_t>(child)]);
  }
  nodes_.push_back(
      record(kind == 'o' ? raw_.add_or(no_var, children_) : raw_.add_and(children_), line_));
}

Node NnfParser::finish_c2d() {
  if (std::ssize(nodes_) < announced_nodes_)
    throw ParseError(last_line_, "the file is cut short: it has " + std::to_string(nodes_.size()) +
                                     " of " + std::to_string(announced_nodes_) + " nodes");
  return nodes_.back();
}

uint32_t NnfParser::declared(int64_t number) const {
  const auto found = index_of_.find(number);
  if (found == index_of_.end())
    fail("the arc is dangling: node " + std::to_string(number) + " has not been declared");
  return found->second;
}

void NnfParser::read_declaration(char kind) {
  const int64_t number = next_integer("a node's number");
  if (next_integer("0") != 0) fail("a declaration ends in 0");
  if (!index_of_.try_emplace(number, static_cast<uint32_t>(declared_.size())).second)
    fail("node " + std::to_string(number) + " is declared twice");
  declared_.push_back({kind, line_});
}

void NnfParser::read_arc() {
  const uint32_t from = declared(next_integer("a node")), to = declared(next_integer("a node"));
  if (declared_[from].kind == 't' || declared_[from].kind == 'f')
    fail("a constant cannot have an arc");
  const size_t first = arc_literals_.size();
  while (const int64_t literal = next_integer("a literal or the final 0"))
    arc_literals_.push_back(to_literal(literal));
  arcs_.push_back({from, to, first, arc_literals_.size(), line_});
}

// Depth first, so that children are made before their parents.
Node NnfParser::finish_d4() {
  if (!index_of_.contains(1))
    throw ParseError(last_line_, "the file ends without node 1, the root");
  const Groups<uint32_t> arcs_from(declared_.size(), [&](auto&& emit) {
    for (uint32_t index = 0; index < arcs_.size(); ++index) emit(arcs_[index].from, index);
  });
  constexpr Node unseen = -1, open = -2;
  std::vector<Node> made(declared_.size(), unseen), parts;
  std::vector<std::pair<uint32_t, size_t>> path{{index_of_[1], 0}};
  while (!path.empty()) {
    const auto [index, done] = path.back();
    const auto [kind, line] = declared_[index];
    made[index] = open;
    meter_.charge(10);
    if (done < arcs_from[index].size()) {
      const Arc& arc = arcs_[arcs_from[index][path.back().second++]];
      if (made[arc.to] == open) throw ParseError(arc.line, "this arc makes the circuit cyclic");
      if (made[arc.to] == unseen) path.emplace_back(arc.to, 0);
      continue;
    }
    if (done == 0 && (kind == 'o' || kind == 'a'))
      throw ParseError(line, "this node has no arc: the file may be cut short");
    children_.clear();
    for (uint32_t number : arcs_from[index]) {
      const Arc& arc = arcs_[number];
      parts.assign(arc_literals_.data() + arc.first_literal,
                   arc_literals_.data() + arc.end_literal);
      parts.push_back(made[arc.to]);
      children_.push_back(parts.size() == 1 ? parts[0] : record(raw_.add_and(parts), arc.line));
    }
    made[index] = record(
        kind == 'o' || kind == 'f' ? raw_.add_or(no_var, children_) : raw_.add_and(children_),
        line);
    path.pop_back();
  }
  return raw_.root();
}

NnfFile NnfParser::finish() {
  if (!unfinished_.empty()) read_line(unfinished_);
  if (format_ == Format::unknown) throw ParseError(0, "the file is empty: it has no node");
  const Node root = format_ == Format::c2d ? finish_c2d() : finish_d4();
  file_.circuit = checked_and_smoothed(raw_, root, lines_, file_.warnings, meter_);
  return std::move(file_);
}

}  // namespace satcount
