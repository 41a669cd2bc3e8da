#include "circuit/nnf_writer.hpp"

#include <algorithm>
#include <charconv>

namespace satcount {

namespace {

class Lines {
 public:
  explicit Lines(Meter& meter) : meter_(meter) {}

  Lines& operator<<(std::string_view word) {
    if (word.empty()) return *this;
    std::string& text = pieces_.back();
    if (!text.empty() && text.back() != '\n') text += ' ';
    text += word;
    meter_.charge(4);
    return *this;
  }
  Lines& operator<<(int64_t number) {
    char digits[24];
    return *this << std::string_view(digits, std::to_chars(digits, std::end(digits), number).ptr);
  }
  void end_line() {
    constexpr size_t piece_size = 1 << 20;
    pieces_.back() += '\n';
    if (pieces_.back().size() > piece_size) pieces_.emplace_back();
  }
  std::vector<std::string> take() { return std::move(pieces_); }

 private:
  Meter& meter_;
  std::vector<std::string> pieces_{1};
};

constexpr int64_t zero = 0;

// d4 has no literal nodes: the literals of an AND go on the arcs that lead to it.
class D4Writer {
 public:
  D4Writer(const Circuit& circuit, Meter& meter)
      : circuit_(circuit), out_(meter), targets_(circuit, 0, meter), wrappers_(circuit, 0, meter) {}

  std::vector<std::string> run(std::string_view remark) {
    const Node root = circuit_.root();
    const bool is_false = circuit_.is_or(root) && circuit_.children(root).empty();
    (out_ << (is_false ? "f" : "o") << ++last_ << zero << remark).end_line();
    if (is_false) return out_.take();
    truth_ = declare("t");
    for (Node gate = 0; gate <= root; ++gate)
      targets_[gate] = circuit_.is_or(gate) ? write_or(gate) : write_and(gate);
    // Last, so that a file that is cut short has a root without an arc.
    write_arc(1, root);
    return out_.take();
  }

 private:
  int64_t declare(std::string_view kind) {
    (out_ << kind << ++last_ << zero).end_line();
    return last_;
  }

  void write_arc(int64_t from, Node to) {
    out_ << from << (is_literal(to) ? truth_ : targets_[to]);
    if (is_literal(to)) out_ << circuit_.dimacs(literal_of(to));
    for (Node child : is_literal(to) || circuit_.is_or(to) ? Nodes() : circuit_.children(to))
      if (is_literal(child)) out_ << circuit_.dimacs(literal_of(child));
    (out_ << zero).end_line();
  }

  int64_t write_or(Node gate) {
    const int64_t own = declare(circuit_.children(gate).empty() ? "f" : "o");
    for (Node child : circuit_.children(gate)) write_arc(own, child);
    return own;
  }

  // A node for the whole gate, literals and all. Readers expect literals only on the arcs of an OR.
  int64_t whole(Node gate) {
    if (circuit_.is_or(gate) || std::ranges::none_of(circuit_.children(gate), is_literal))
      return targets_[gate];
    if (!wrappers_[gate]) write_arc(wrappers_[gate] = declare("o"), gate);
    return wrappers_[gate];
  }

  int64_t write_and(Node gate) {
    std::vector<int64_t> parts;
    for (Node child : circuit_.children(gate))
      if (!is_literal(child)) parts.push_back(whole(child));
    if (parts.size() <= 1) return parts.empty() ? truth_ : parts[0];
    const int64_t own = declare("a");
    for (int64_t part : parts) (out_ << own << part << zero).end_line();
    return own;
  }

  const Circuit& circuit_;
  Lines out_;
  NodeMap<int64_t> targets_, wrappers_;
  int64_t last_ = 0, truth_ = 0;
};

}  // namespace

Circuit without_free_gates(const Circuit& circuit, Meter& meter) {
  Circuit result;
  NodeMap<Node> renamed(circuit, 0, meter);
  for (Var var = 0; var < circuit.num_vars(); ++var)
    for (Lit lit : {positive(var), negative(var)})
      renamed[node_of(lit)] = node_of(result.intern(circuit.dimacs(lit)));
  const Node truth = result.add_and({});
  std::vector<Node> children;
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    children.clear();
    for (Node child : circuit.children(gate))
      if (circuit.is_or(gate) || renamed[child] != truth) children.push_back(renamed[child]);
    meter.charge(2 + children.size());
    if (circuit.is_or(gate))
      renamed[gate] =
          circuit.is_free(gate) ? truth : result.add_or(circuit.decision(gate), children);
    else
      renamed[gate] = children.size() > 1 ? result.add_and(children)
                      : children.empty()  ? truth
                                          : children[0];
  }
  return result.below(renamed[circuit.root()], meter);
}

std::vector<std::string> c2d_text(const Circuit& circuit, uint32_t num_vars,
                                  std::string_view remark, Meter& meter) {
  NodeMap<int64_t> numbers(circuit, -1, meter);
  std::vector<int32_t> literals;
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    for (Node child : circuit.children(gate)) {
      if (!is_literal(child) || numbers[child] >= 0) continue;
      numbers[child] = std::ssize(literals);
      literals.push_back(circuit.dimacs(literal_of(child)));
    }
    meter.charge(1 + circuit.children(gate).size());
  }
  if (literals.empty() && !remark.empty()) literals.push_back(1);  // only to carry the remark

  Lines out(meter);
  out << "nnf" << std::ssize(literals) + circuit.num_gates()
      << static_cast<int64_t>(circuit.num_edges()) << int64_t{num_vars};
  out.end_line();
  for (int32_t literal : literals) (out << "L" << literal << std::exchange(remark, "")).end_line();
  for (Node gate = 0; gate < circuit.num_gates(); ++gate) {
    numbers[gate] = std::ssize(literals) + gate;
    if (!circuit.is_or(gate))
      out << "A";
    else
      out << "O"
          << (circuit.decision(gate) == no_var ? 0
                                               : circuit.dimacs(positive(circuit.decision(gate))));
    out << std::ssize(circuit.children(gate));
    for (Node child : circuit.children(gate)) out << numbers[child];
    out.end_line();
  }
  return out.take();
}

std::vector<std::string> d4_text(const Circuit& circuit, std::string_view remark, Meter& meter) {
  return D4Writer(circuit, meter).run(remark);
}

}  // namespace satcount
