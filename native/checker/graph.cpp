// One pass from the literals to the root finds three things for each node: its variables, the input
// clauses that it implies, and its count over its own variables.
//
// A literal implies the clauses that have it. A product implies what any child does, and a sum what
// both do. The root must imply every clause.
#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <numeric>
#include <unordered_map>

#include "checker/checker.hpp"

namespace satcount::checker {

namespace {

using Whole = boost::multiprecision::cpp_int;

Whole from_hex(const std::string& text) {
  return text[0] == '-' ? Whole(-Whole("0x" + text.substr(1))) : Whole("0x" + text);
}

// A set of numbers, as the words of a bit vector that are not zero, in any order.
struct Word {
  uint64_t bits;
  uint32_t index;
};
using Set = std::vector<Word>;

// A bit vector that is empty between its uses.
class Scratch {
 public:
  explicit Scratch(size_t size) : words_(size / 64 + 1) {}

  // False if it had one of them.
  bool add(const Set& set) {
    uint64_t common = 0;
    for (const auto [bits, index] : set) {
      if (words_[index] == 0) used_.push_back(index);
      common |= words_[index] & bits;
      words_[index] |= bits;
    }
    return common == 0;
  }
  uint64_t operator[](uint32_t index) const { return words_[index]; }
  Set take() {
    Set set;
    set.reserve(used_.size());
    for (uint32_t index : used_) set.push_back({std::exchange(words_[index], 0), index});
    used_.clear();
    return set;
  }
  void clear() {
    for (uint32_t index : used_) words_[index] = 0;
    used_.clear();
  }

 private:
  std::vector<uint64_t> words_;
  std::vector<uint32_t> used_;
};

void append(Set& set, uint32_t member) {
  if (set.empty() || set.back().index != member / 64) set.push_back({0, member / 64});
  set.back().bits |= uint64_t{1} << member % 64;
}

struct Facts {
  Set vars, implied;
  Whole count = 1;
};

class GraphChecker {
 public:
  GraphChecker(const Graph& graph, std::span<const Weights> weights, const Poll& poll)
      : graph_(graph), poll_(poll), place_(size_t{graph.num_vars} + 1, nowhere) {
    place_variables();
    place_clauses();
    weigh(weights);
  }

  Whole count() {
    const size_t num_nodes = graph_.nodes.size(), root = graph_.index_of(graph_.root);
    // The facts of a node are freed after its last parent, and only the root's part needs them all.
    std::vector<uint32_t> last_parent(num_nodes);
    std::vector<bool> is_below_root(num_nodes);
    is_below_root[root] = true;
    for (size_t node = num_nodes; node-- > 0; work(1))
      for (Literal child : graph_.children_of(node)) {
        if (!graph_.is_node(child)) continue;
        const size_t index = graph_.index_of(child);
        last_parent[index] = std::max(last_parent[index], static_cast<uint32_t>(node));
        if (is_below_root[node]) is_below_root[index] = true;
      }

    Scratch vars(var_at_.size()), clauses(clause_at_.size());
    of_nodes_.resize(num_nodes);
    for (size_t node = 0; node < num_nodes; ++node) {
      const bool is_sum = graph_.nodes[node].kind == Graph::Kind::sum;
      of_nodes_[node] = std::make_unique<Facts>(
          is_sum ? sum(node, vars, clauses) : product(node, is_below_root[node], vars, clauses));
      for (Literal child : graph_.children_of(node))
        if (graph_.is_node(child) && child != graph_.root &&
            last_parent[graph_.index_of(child)] == node)
          of_nodes_[graph_.index_of(child)].reset();
    }
    return conclusion(*of_nodes_[root], vars, clauses);
  }

 private:
  static constexpr uint32_t nowhere = UINT32_MAX;

  void work(size_t amount) {
    if ((work_ += amount) < 1 << 20) return;
    work_ = 0;
    poll_();
  }

  // Variables and clauses get their bits in the order in which the graph meets them, so that the
  // members of a set tend to share words.
  void place_variables() {
    for (Literal child : graph_.children)
      if (!graph_.is_node(child) && place_[child / 2] == nowhere) {
        place_[child / 2] = static_cast<uint32_t>(var_at_.size());
        var_at_.push_back(child / 2);
      }
    of_literals_.resize(2 * var_at_.size());
    for (uint32_t index = 0; index < of_literals_.size(); ++index)
      append(of_literals_[index].vars, index / 2);
  }

  void place_clauses() {
    struct Input {
      uint32_t first_place, number;
      Literals literals;
    };
    std::vector<Input> inputs;
    std::vector<Literal> sorted;
    uint32_t number = 0;
    for (auto start = graph_.inputs.begin(); start != graph_.inputs.end(); ++start) {
      const Literals clause(start, std::find(start, graph_.inputs.end(), 0u));
      start += std::ssize(clause), ++number;
      sorted.assign(clause.begin(), clause.end());
      std::ranges::sort(sorted);
      const auto are_opposite = [](Literal a, Literal b) { return (a ^ b) == 1; };
      if (std::ranges::adjacent_find(sorted, are_opposite) != sorted.end()) continue;
      uint32_t first_place = nowhere;
      for (Literal literal : clause) first_place = std::min(first_place, place_[literal / 2]);
      inputs.push_back({first_place, number, clause});
      work(10 + clause.size());
    }
    std::ranges::stable_sort(inputs, {}, &Input::first_place);
    for (const Input& input : inputs) {
      for (Literal literal : input.literals)
        if (place_[literal / 2] != nowhere)
          append(facts(literal).implied, static_cast<uint32_t>(clause_at_.size()));
      clause_at_.push_back(input.number);
    }
  }

  void weigh(std::span<const Weights> weights) {
    for (const auto& [var, if_true, if_false] : weights) {
      const Whole yes = from_hex(if_true), no = from_hex(if_false);
      free_weights_[var] = yes + no;
      if (place_.at(var) == nowhere) continue;
      facts(2 * var).count = yes;
      facts(2 * var + 1).count = no;
    }
  }

  Facts& facts(Literal literal) {
    return graph_.is_node(literal) ? *of_nodes_[graph_.index_of(literal)]
                                   : of_literals_[2 * size_t{place_[literal / 2]} + literal % 2];
  }

  void multiply(Whole& count, const Whole& factor) {
    if (factor != 1) count *= factor;
    work(1 + count.backend().size() * factor.backend().size() / 4);
  }

  // A variable that a node does not mention may take either value.
  void set_free(uint32_t var, Whole& count, size_t& doublings) {
    if (!graph_.is_shown[var]) return;
    if (const auto found = free_weights_.find(var); found != free_weights_.end())
      multiply(count, found->second);
    else
      ++doublings;
  }

  Facts product(size_t node, bool is_below_root, Scratch& vars, Scratch& clauses) {
    Facts result;
    for (Literal child : graph_.children_of(node)) {
      const Facts& own = facts(child);
      if (!vars.add(own.vars))
        throw Fault("line " + std::to_string(graph_.nodes[node].line) +
                    ": two children share a variable");
      work(4 + own.vars.size() + own.implied.size());
      if (!is_below_root) continue;
      clauses.add(own.implied);
      multiply(result.count, own.count);
    }
    result.vars = vars.take();
    result.implied = clauses.take();
    return result;
  }

  // The count of a child over the variables of both.
  Whole widened(const Facts& child, const Facts& other, Scratch& vars) {
    Whole count = child.count;
    size_t doublings = 0;
    vars.add(child.vars);
    for (const auto [bits, index] : other.vars)
      for (uint64_t rest = bits & ~vars[index]; rest; rest &= rest - 1, work(1))
        set_free(var_at_[64 * size_t{index} + std::countr_zero(rest)], count, doublings);
    vars.clear();
    return count *= Whole(1) << doublings;
  }

  Facts sum(size_t node, Scratch& vars, Scratch& clauses) {
    const Facts &a = facts(graph_.children_of(node)[0]), &b = facts(graph_.children_of(node)[1]);
    Facts result{.vars = {}, .implied = {}, .count = widened(a, b, vars)};
    result.count += widened(b, a, vars);
    vars.add(a.vars);
    vars.add(b.vars);
    result.vars = vars.take();
    clauses.add(a.implied);
    result.implied.reserve(std::min(a.implied.size(), b.implied.size()));
    for (const auto [bits, index] : b.implied)
      if (bits & clauses[index]) result.implied.push_back({bits & clauses[index], index});
    clauses.clear();
    work(10 + a.implied.size() + b.implied.size());
    return result;
  }

  Whole conclusion(const Facts& root, Scratch& vars, Scratch& clauses) {
    clauses.add(root.implied);
    uint32_t missing = nowhere;
    for (uint32_t place = 0; place < clause_at_.size(); ++place)
      if (!(clauses[place / 64] >> place % 64 & 1)) missing = std::min(missing, clause_at_[place]);
    if (missing != nowhere)
      throw Fault("line " + std::to_string(graph_.nodes[graph_.index_of(graph_.root)].line) +
                  ": the root does not imply clause " + std::to_string(missing) +
                  " of the formula");
    Whole count = root.count;
    size_t doublings = 0;
    vars.add(root.vars);
    for (uint32_t var = 1; var <= graph_.num_vars; ++var, work(1))
      if (const uint32_t place = place_[var];
          place == nowhere || !(vars[place / 64] >> place % 64 & 1))
        set_free(var, count, doublings);
    return count *= Whole(1) << doublings;
  }

  const Graph& graph_;
  const Poll& poll_;
  size_t work_ = 0;
  std::vector<uint32_t> place_, var_at_, clause_at_;
  std::unordered_map<uint32_t, Whole> free_weights_;
  std::vector<Facts> of_literals_;
  std::vector<std::unique_ptr<Facts>> of_nodes_;
};

}  // namespace

std::optional<std::string> checked_count(const Graph& graph, std::span<const Weights> weights,
                                         const Poll& poll) {
  if (graph.root == 0) return std::nullopt;
  const Whole count = GraphChecker(graph, weights, poll).count();
  std::vector<uint8_t> digits;
  export_bits(count, std::back_inserter(digits), 4);
  std::string text(count < 0, '-');
  for (uint8_t digit : digits) text += "0123456789abcdef"[digit];
  return text;
}

}  // namespace satcount::checker
