#include "bdd/bdd.hpp"

#include "base/bits.hpp"

namespace satcount {

namespace {

size_t hash(uint32_t first, uint32_t second, uint32_t third) {
  return (first * 0x9e3779b97f4a7c15 + second * 0xbf58476d1ce4e5b9 + third * 0x94d049bb133111eb) >>
         32;
}

}  // namespace

Bdd::Bdd(uint32_t num_levels, Meter& meter)
    : meter_(meter), nodes_{{{num_levels, zero, zero}}, {{num_levels, one, one}}}, memos_(512) {}

std::pair<Bdd::Call, Bdd::Ref>& Bdd::memo_of(const Call& call) {
  return memos_[hash(call.operation, call.left, call.right) & (memos_.size() - 1)];
}

void Bdd::grow_memos() {
  if (nodes_.size() > INT32_MAX / 2) throw std::bad_alloc();
  const auto old = std::exchange(memos_, {});
  grow(memos_, 2 * old.size(), {}, meter_);
  for (const auto& memo : old) {
    memo_of(memo.first) = memo;
    meter_.charge(1);
  }
}

Bdd::Ref Bdd::node(uint32_t level, Ref low, Ref high) {
  return low == high ? low : intern({level, low, high});
}

Bdd::Ref Bdd::intern(const Node& node) {
  Ref* link = &nodes_[std::max(node.low, node.high)].first_parent;
  for (size_t path = hash(node.level, node.low, node.high); *link != zero; path >>= 1) {
    if (nodes_[*link].node == node) return *link;
    link = &nodes_[*link].siblings[path & 1];
  }
  const Ref added = *link = static_cast<Ref>(nodes_.size());
  nodes_.push_back({node});
  if (nodes_.size() > 4 * memos_.size()) grow_memos();
  return added;
}

// Opens a frame for the call and for each low child below it, until a result is at hand.
void Bdd::descend(Call call) {
  for (auto& [operation, left, right] = call;;) {
    if (left > right) std::swap(left, right);
    if (operation == negation && left == zero) return void(result_ = one);
    if (operation == negation && right == one) return void(result_ = zero);
    if (operation == disjunction && (left <= one || left == right))
      return void(result_ = left == one ? one : right);
    if (left == zero) return void(result_ = zero);
    const Node &first = nodes_[left].node, &second = nodes_[right].node;
    const uint32_t level = std::min(first.level, second.level);
    if (operation < level) operation = conjunction;
    if (operation == conjunction && (left == one || left == right)) return void(result_ = right);
    if (const auto& [known, result] = memo_of(call); known == call) return void(result_ = result);
    const bool splits_left = first.level == level, splits_right = second.level == level;
    const Call high{operation, splits_left ? first.high : left, splits_right ? second.high : right};
    prefetch(&nodes_[high.left]);
    prefetch(&nodes_[high.right]);
    prefetch(
        &memo_of({operation, std::min(high.left, high.right), std::max(high.left, high.right)}));
    frames_.push_back({call, high, level});
    left = splits_left ? first.low : left;
    right = splits_right ? second.low : right;
  }
}

std::optional<Bdd::Ref> Bdd::conjoin(Ref left, Ref right, std::optional<uint32_t> level,
                                     uint64_t until) {
  if (frames_.empty()) descend({level.value_or(conjunction), left, right});
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    if (++frame.children_done == 1) {
      frame.low = result_;
      descend(frame.high);
    } else if (frame.children_done == 2 && frame.call.operation == frame.level) {
      descend({disjunction, frame.low, result_});
    } else {
      if (frame.children_done == 2) result_ = node(frame.level, frame.low, result_);
      memo_of(frame.call) = {frame.call, result_};
      frames_.pop_back();
      meter_.charge(nodes_.size() < 100'000 ? 7 : 14);
      if (meter_.reached(until) && !frames_.empty()) return std::nullopt;
    }
  }
  return result_;
}

}  // namespace satcount
