// Reduced ordered binary decision diagrams (Bryant 1986), with only what bottom-up counting needs.
// Nodes are never freed: an attempt that makes too many is given up as a whole.
#pragma once

#include <optional>

#include "base/literal.hpp"
#include "base/meter.hpp"

namespace satcount {

class Bdd {
 public:
  using Ref = uint32_t;  // children have lower numbers than their parents
  static constexpr Ref zero = 0, one = 1;
  struct Node {
    uint32_t level;
    Ref low, high;
    bool operator==(const Node&) const = default;
  };

  Bdd(uint32_t num_levels, Meter& meter);

  const Node& operator[](Ref ref) const { return nodes_[ref].node; }
  size_t size() const { return nodes_.size(); }
  Ref node(uint32_t level, Ref low, Ref high);

  // The conjunction, with the variable at `level` quantified away if there is one. Nothing if the
  // meter reached `until`; asking again with the same arguments goes on from there.
  std::optional<Ref> conjoin(Ref left, Ref right, std::optional<uint32_t> level, uint64_t until);

  // The same for the disjunction.
  std::optional<Ref> disjoin(Ref left, Ref right, uint64_t until) {
    return conjoin(left, right, disjunction, until);
  }
  std::optional<Ref> negate(Ref ref, uint64_t until) { return conjoin(one, ref, negation, until); }
  // Its variable is taken as a level.
  Ref literal(Lit lit) { return node(lit.var(), lit.negative(), !lit.negative()); }

  // ---- For diagrams with other rules of reduction, which only keep their nodes and results here.

  struct Call {
    uint32_t operation = 0;
    Ref left = zero, right = zero;
    bool operator==(const Call&) const = default;
  };
  Ref intern(const Node& node);
  std::pair<Call, Ref>& memo_of(const Call& call);

 private:
  // Any other operation is a level: the conjunction with that variable quantified.
  static constexpr uint32_t conjunction = UINT32_MAX, disjunction = UINT32_MAX - 1,
                            negation = UINT32_MAX - 2;
  struct Frame {
    Call call, high;
    uint32_t level;
    int children_done = 0;
    Ref low = zero;
  };

  // A node is looked up from its newer child, which is nearly always in the processor's cache. The
  // nodes that share that child form a digital search tree over their hashes.
  struct Entry {
    Node node;
    Ref first_parent = zero, siblings[2] = {};
  };

  void descend(Call call);
  void grow_memos();

  Meter& meter_;
  std::vector<Entry> nodes_;
  std::vector<std::pair<Call, Ref>> memos_;  // a newer result overwrites an older
  std::vector<Frame> frames_;
  Ref result_ = zero;  // of the call that ended last
};

}  // namespace satcount
