#include "bdd/minimal_sets.hpp"

#include <queue>

namespace satcount {

MinimalSets::MinimalSets(const Question& question, Helpers helpers)
    : circuit_(question.circuit),
      weights_(question.weights),
      meter_(question.meter),
      nodes_(circuit_.num_vars(), meter_) {
  NodeMap<Ref> families = question.leaves<Ref>([&](Lit lit) {
    return lit.negative() || helpers.has(circuit_.names()[lit.var()])
               ? Bdd::one
               : nodes_.intern({lit.var(), Bdd::zero, Bdd::one});
  });
  std::vector<Ref> parts;
  for (Node gate = 0; gate < circuit_.num_gates(); ++gate) {
    parts.clear();
    for (Node child : circuit_.children(gate)) parts.push_back(families[child]);
    meter_.charge(4 + parts.size());
    Ref family = circuit_.is_or(gate) ? Bdd::zero : Bdd::one;
    std::ranges::sort(parts, std::greater(), [&](Ref ref) { return nodes_[ref].level; });
    for (Ref part : parts) {
      if (circuit_.is_or(gate)) {
        part = apply(without, part, family);
        family = apply(unite, part, apply(without, family, part));
      } else {
        family = apply(join, part, family);
      }
    }
    families[gate] = family;
  }
  root_ = families[circuit_.root()];
}

// Sets the result if it is at hand, and otherwise opens a frame. Each family that reaches `without`
// has no set within another, so only `one` has the empty set.
void MinimalSets::start(Operation operation, Ref left, Ref right) {
  if (operation == without) {
    while (left > Bdd::zero && nodes_[right].level < nodes_[left].level) right = nodes_[right].low;
    if (left == Bdd::zero || right == Bdd::zero) return void(result_ = left);
    if (right == Bdd::one || left == right) return void(result_ = Bdd::zero);
  } else {
    if (nodes_[right].level < nodes_[left].level) std::swap(left, right);
    if (operation == unite && (left == Bdd::zero || right == Bdd::zero || left == right))
      return void(result_ = std::max(left, right));
    if (operation == join && right <= Bdd::one) return void(result_ = right ? left : right);
  }
  if (const auto& [call, known] = nodes_.memo_of({operation, left, right});
      call == Bdd::Call{operation, left, right})
    result_ = known;
  else
    frames_.push_back({operation, left, right});
}

// The left operand always starts at the higher level, or at the same.
MinimalSets::Ref MinimalSets::apply(Operation operation, Ref left, Ref right) {
  for (start(operation, left, right); !frames_.empty(); meter_.charge(4)) {
    Frame& frame = frames_.back();
    const Bdd::Node top = nodes_[frame.left];
    const Bdd::Node other = nodes_[frame.right].level == top.level
                                ? nodes_[frame.right]
                                : Bdd::Node{top.level, frame.right, Bdd::zero};
    const int stage = frame.stage++;
    if (stage == 0) {
      start(frame.operation, top.low, other.low);
    } else if (stage == 1) {
      frame.first = result_;
      start(frame.operation, top.high, frame.operation == join ? frame.right : other.high);
    } else if (stage == 2 && frame.operation == without) {
      start(without, result_, other.low);
    } else {
      result_ =
          result_ == Bdd::zero ? frame.first : nodes_.intern({top.level, frame.first, result_});
      const Bdd::Call call{frame.operation, frame.left, frame.right};
      nodes_.memo_of(call) = {call, result_};
      frames_.pop_back();
    }
  }
  return result_;
}

Integer MinimalSets::count() const {
  std::vector<uint8_t> is_reached(root_ + 1);
  is_reached[root_] = true;
  for (Ref ref = root_; ref > Bdd::one; --ref)
    if (is_reached[ref]) is_reached[nodes_[ref].low] = is_reached[nodes_[ref].high] = true;
  std::vector<Integer> counts{0, 1};
  grow(counts, root_ + 1, 0, meter_);
  for (Ref ref = Bdd::one + 1; ref <= root_; ++ref, meter_.charge(2))
    if (is_reached[ref]) counts[ref] = counts[nodes_[ref].low] + counts[nodes_[ref].high];
  return counts[root_];
}

// Each entry of the queue is a path from the root, with the best product that it can end in. A set
// that is taken leaves one entry for each edge that it did not follow.
std::vector<std::pair<std::vector<int32_t>, WideFloat>> MinimalSets::likeliest(
    size_t how_many) const {
  std::vector<WideFloat> chances, best{-1, 1};
  for (Var var = 0; var < circuit_.num_vars(); ++var) {
    const WideFloat yes = weights_.rounded(positive(var));
    chances.push_back(yes.is_zero() ? yes : yes / (yes + weights_.rounded(negative(var))));
  }
  for (Ref ref = Bdd::one + 1; ref <= root_; ++ref, meter_.charge(2))
    best.push_back(
        std::max(best[nodes_[ref].low], chances[nodes_[ref].level] * best[nodes_[ref].high]));

  struct Path {
    WideFloat reach, product;
    Ref end;
    size_t chosen;  // its last entry in `members`
    bool operator<(const Path& other) const { return reach < other.reach; }
  };
  std::vector<std::pair<int32_t, size_t>> members{{0, 0}};  // each with the entry before it
  std::priority_queue<Path> queue;
  if (root_ != Bdd::zero) queue.push({best[root_], 1, root_, 0});
  std::vector<std::pair<std::vector<int32_t>, WideFloat>> found;
  while (found.size() < how_many && !queue.empty()) {
    Path path = queue.top();
    for (queue.pop(); path.end != Bdd::one; meter_.charge(20)) {
      const auto [level, low, high] = nodes_[path.end];
      members.emplace_back(circuit_.dimacs(positive(level)), path.chosen);
      const WideFloat product = path.product * chances[level];
      Path off{path.product * best[low], path.product, low, path.chosen};
      path = {product * best[high], product, high, members.size() - 1};
      if (low == Bdd::zero) continue;
      if (path < off) std::swap(path, off);
      queue.push(off);
    }
    std::vector<int32_t>& set = found.emplace_back(std::vector<int32_t>(), path.product).first;
    for (size_t at = path.chosen; at != 0; at = members[at].second)
      set.push_back(members[at].first);
    std::ranges::sort(set);
  }
  return found;
}

}  // namespace satcount
