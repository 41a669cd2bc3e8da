#include "circuit/smooth.hpp"

#include <algorithm>

#include "base/bits.hpp"
#include "parse/dimacs.hpp"

namespace satcount {

namespace {

// The words of a bit set from its first to its last variable. Variables are numbered as the file
// first mentions them, so those of a small part of the circuit lie close together.
struct VarSet {
  size_t first = 0;
  std::vector<uint64_t> words;

  size_t end() const { return first + words.size(); }
  uint64_t word(size_t index) const {
    return index >= first && index < end() ? words[index - first] : 0;
  }
};

class Smoother {
 public:
  Smoother(const Circuit& raw, std::span<const uint64_t> lines, Meter& meter)
      : raw_(raw),
        lines_(lines),
        meter_(meter),
        renamed_(raw, 0, meter),
        sets_(raw, {}, meter),
        last_parent_(raw, unused, meter),
        marked_(raw.num_vars()) {
    for (Var var = 0; var < raw.num_vars(); ++var) {
      result_.intern(raw.dimacs(positive(var)));
      for (Lit lit : {positive(var), negative(var)}) {
        renamed_[node_of(lit)] = node_of(lit);
        sets_[node_of(lit)] = {var / 64, {bit_mask(var)}};
      }
      meter.charge(20);
    }
    falsity_ = result_.add_or(no_var, {});
  }

  Circuit run(Node root, std::vector<std::string>& warnings) {
    last_parent_[root] = INT32_MAX;
    for (Node gate = root; gate >= 0; --gate) {
      if (last_parent_[gate] == unused) continue;
      for (Node child : raw_.children(gate))
        last_parent_[child] = std::max(last_parent_[child], gate);
      meter_.charge(1 + raw_.children(gate).size());
    }
    for (Node gate = 0; gate <= root; ++gate) {
      if (last_parent_[gate] == unused) continue;
      renamed_[gate] = raw_.is_or(gate) ? copy_or(gate) : copy_and(gate);
      for (Node child : raw_.children(gate))
        if (last_parent_[child] == gate) sets_[child] = {};
    }
    if (first_doubt_)
      warnings.push_back(at_line(first_doubt_,
                                 "no literal tells the children of this OR apart: answers are "
                                 "right only if they exclude each other"));
    return result_.below(renamed_[root], meter_);
  }

 private:
  static constexpr Node unused = -1;

  // False if two of the sets overlap.
  bool unite(Node gate, Nodes children) {
    size_t first = SIZE_MAX, end = 0;
    for (Node child : children) {
      if (sets_[child].words.empty()) continue;
      first = std::min(first, sets_[child].first);
      end = std::max(end, sets_[child].end());
    }
    if (end == 0) return true;
    VarSet& all = sets_[gate] = {first, std::vector<uint64_t>(end - first)};
    uint64_t shared = 0;
    for (Node child : children) {
      const VarSet& part = sets_[child];
      for (size_t index = 0; index < part.words.size(); ++index) {
        shared |= all.words[part.first - first + index] & part.words[index];
        all.words[part.first - first + index] |= part.words[index];
      }
      meter_.charge(4 + part.words.size() / 4);
    }
    return shared == 0;
  }

  Node copy_and(Node gate) {
    children_.clear();
    for (Node child : raw_.children(gate)) children_.push_back(renamed_[child]);
    if (std::ranges::count(children_, falsity_)) return falsity_;
    if (!unite(gate, raw_.children(gate)))
      throw ParseError(
          lines_[static_cast<size_t>(gate)],
          "the parts of this AND share a variable, so the circuit is not decomposable");
    return children_.size() == 1 ? children_[0] : result_.add_and(children_);
  }

  Node copy_or(Node gate) {
    std::vector<Node> live;
    for (Node child : raw_.children(gate))
      if (renamed_[child] != falsity_) live.push_back(child);
    unite(gate, live);
    if (live.size() <= 1) return live.empty() ? falsity_ : renamed_[live[0]];

    const Var decision = check_exclusive(gate, live);
    const VarSet& all = sets_[gate];
    for (Node& child : live) {
      children_.assign(1, renamed_[child]);
      for (size_t index = all.first; index < all.end(); ++index)
        for (uint64_t gap = all.word(index) & ~sets_[child].word(index); gap; gap &= gap - 1)
          children_.push_back(
              result_.free_gate(static_cast<Var>(64 * index + std::countr_zero(gap))));
      meter_.charge(children_.size() + all.words.size() / 2);
      child = children_.size() == 1 ? children_[0] : result_.add_and(children_);
    }
    return result_.add_or(decision, live);
  }

  // Literals that a node of the result plainly implies: those reached through ANDs, to a depth.
  std::vector<Lit> implied_by(Node top, int depth) {
    std::vector<Lit> literals;
    std::vector<Node> level{top}, next;
    for (; !level.empty() && depth >= 0; --depth, level = std::exchange(next, {}))
      for (Node node : level) {
        meter_.charge(2);
        if (is_literal(node))
          literals.push_back(literal_of(node));
        else if (!result_.is_or(node) && depth > 0)
          next.insert(next.end(), result_.children(node).begin(), result_.children(node).end());
      }
    return literals;
  }

  Var opposed_variable(Node first, Node second) {
    for (int depth : {1, 16}) {
      const std::vector<Lit> ones = implied_by(first, depth), others = implied_by(second, depth);
      for (Lit lit : ones) marked_[lit] = 1;
      const auto opposed = std::ranges::find_if(others, [&](Lit lit) { return marked_[~lit]; });
      for (Lit lit : ones) marked_[lit] = 0;
      if (opposed != others.end()) return opposed->var();
    }
    return no_var;
  }

  // Returns the decision variable, if there is one.
  Var check_exclusive(Node gate, Nodes children) {
    constexpr size_t most_compared = 300;
    Var opposed = no_var;
    bool is_plain = children.size() <= most_compared;
    for (size_t one = 1; one < children.size() && is_plain; ++one)
      for (size_t other = 0; other < one && is_plain; ++other)
        is_plain = (opposed = opposed_variable(renamed_[children[one]],
                                               renamed_[children[other]])) != no_var;
    if (!is_plain && !first_doubt_) first_doubt_ = lines_[static_cast<size_t>(gate)];
    return children.size() == 2 ? opposed : no_var;
  }

  const Circuit& raw_;
  const std::span<const uint64_t> lines_;
  Meter& meter_;
  Circuit result_;
  Node falsity_;
  NodeMap<Node> renamed_;
  NodeMap<VarSet> sets_;  // dropped after their last use
  NodeMap<Node> last_parent_;
  LitMap<uint8_t> marked_;
  std::vector<Node> children_;
  uint64_t first_doubt_ = 0;
};

}  // namespace

Circuit checked_and_smoothed(const Circuit& raw, Node root, std::span<const uint64_t> lines,
                             std::vector<std::string>& warnings, Meter& meter) {
  return Smoother(raw, lines, meter).run(root, warnings);
}

}  // namespace satcount
