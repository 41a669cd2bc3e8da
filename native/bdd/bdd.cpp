#include "bdd/bdd.hpp"

#include "base/random.hpp"

namespace satcount {

namespace {

size_t hash(uint32_t first, uint32_t second, uint32_t third) {
  return mix64((uint64_t{second} << 32 | third) + first * 0x9e3779b97f4a7c15);
}

}  // namespace

Bdd::Bdd(uint32_t num_levels, Meter& meter)
    : meter_(meter),
      nodes_{{num_levels, zero, zero}, {num_levels, one, one}},
      unique_(1024),
      memos_(512) {}

Bdd::Ref& Bdd::slot_of(const Node& node) {
  for (size_t at = hash(node.level, node.low, node.high);; ++at)
    if (Ref& slot = unique_[at & (unique_.size() - 1)]; slot == zero || nodes_[slot] == node)
      return slot;
}

std::pair<Bdd::Call, Bdd::Ref>& Bdd::memo_of(const Call& call) {
  return memos_[hash(call.operation, call.left, call.right) & (memos_.size() - 1)];
}

void Bdd::grow_tables() {
  const size_t size = 2 * unique_.size();
  if (size > UINT32_MAX) throw std::bad_alloc();
  unique_ = {};
  grow(unique_, size, zero, meter_);
  for (Ref ref = one + 1; ref < nodes_.size(); ++ref) {
    slot_of(nodes_[ref]) = ref;
    meter_.charge(3);
  }
  const auto old = std::exchange(memos_, {});
  grow(memos_, size / 2, {}, meter_);
  for (const auto& memo : old) {
    memo_of(memo.first) = memo;
    meter_.charge(2);
  }
}

Bdd::Ref Bdd::node(uint32_t level, Ref low, Ref high) {
  return low == high ? low : intern({level, low, high});
}

Bdd::Ref Bdd::intern(const Node& node) {
  if (2 * nodes_.size() > unique_.size()) grow_tables();
  Ref& slot = slot_of(node);
  if (slot == zero) {
    nodes_.push_back(node);
    slot = static_cast<Ref>(nodes_.size() - 1);
  }
  return slot;
}

// Sets the result if it is at hand, and otherwise opens a frame.
void Bdd::start(Call call) {
  auto& [operation, left, right] = call;
  if (left > right) std::swap(left, right);
  const uint32_t level = std::min(nodes_[left].level, nodes_[right].level);
  if (operation < level) operation = conjunction;
  if (operation == disjunction && (left <= one || left == right))
    result_ = left == one ? one : right;
  else if (left == zero || (operation == conjunction && (left == one || left == right)))
    result_ = left == zero ? zero : right;
  else if (const auto& [known, result] = memo_of(call); known == call)
    result_ = result;
  else
    frames_.push_back({call, level});
}

std::optional<Bdd::Ref> Bdd::conjoin(Ref left, Ref right, std::optional<uint32_t> level,
                                     uint64_t until) {
  if (frames_.empty()) start({level.value_or(conjunction), left, right});
  while (!frames_.empty()) {
    if (meter_.reached(until)) return std::nullopt;
    meter_.charge(nodes_.size() < 100'000 ? 3 : 8);
    Frame& frame = frames_.back();
    const Call call = frame.call;
    const int done = frame.children_done++;
    const auto child = [&](Ref ref) {
      const Node& node = nodes_[ref];
      return node.level != frame.level ? ref : done ? node.high : node.low;
    };
    if (done == 1) frame.low = result_;
    if (done < 2) {
      start({call.operation, child(call.left), child(call.right)});
    } else if (done == 2 && call.operation == frame.level) {
      start({disjunction, frame.low, result_});
    } else {
      if (done == 2) result_ = node(frame.level, frame.low, result_);
      memo_of(call) = {call, result_};
      frames_.pop_back();
    }
  }
  return result_;
}

}  // namespace satcount
