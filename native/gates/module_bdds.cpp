#include "gates/module_bdds.hpp"

#include <array>
#include <ranges>
#include <unordered_map>

namespace satcount {

ModuleBdds::ModuleBdds(const GateGraph& graph, GateOrder order, Meter& meter)
    : graph_(graph),
      meter_(meter),
      bdd_(graph.size(), meter),
      level_of_(graph.size()),
      levels_within_(graph.size()),
      diagrams_(graph.size()) {
  const std::vector<std::vector<Var>> leaves = order_leaves(graph, order, meter);
  for (Var module = 0; module < graph.size(); ++module) {
    const auto first = static_cast<uint32_t>(at_level_.size());
    for (Var leaf : leaves[module]) {
      level_of_[leaf] = static_cast<uint32_t>(at_level_.size());
      at_level_.push_back(leaf);
    }
    levels_within_[module] = {first, static_cast<uint32_t>(at_level_.size())};
  }
  LitMap<uint8_t> is_wanted(graph.size());
  for (auto node = graph.bottom_up().rbegin(); node != graph.bottom_up().rend(); ++node) {
    if (graph.is_variable(*node)) continue;
    if (graph.is_module(*node))
      is_wanted[positive(*node)] = true, is_wanted[negative(*node)] = false;
    // If both signs are wanted, the second is found by negating the first.
    for (Lit lit : {positive(*node), negative(*node)})
      if (is_wanted[lit]) wanted_.push_back(lit);
    for (Lit input : graph[*node].inputs) is_wanted[input ^ wanted_.back().negative()] = true;
  }
  std::ranges::reverse(wanted_);
}

Bdd::Ref ModuleBdds::diagram_of(Lit input) {
  return graph_.is_module(input.var()) ? bdd_.literal({level_of_[input.var()], input.negative()})
                                       : diagrams_[input];
}

void ModuleBdds::start_gate(Lit lit) {
  const GateGraph::Gate& gate = graph_[lit.var()];
  for (Lit input : gate.inputs) operands_.push_back(diagram_of(input ^ lit.negative()));
  // The last goes first. An operand that starts above all the earlier ones is cheap to add.
  std::ranges::stable_sort(operands_, {}, [&](Bdd::Ref ref) { return bdd_[ref].level; });
  const size_t least = lit.negative() ? gate.inputs.size() - gate.least + 1 : gate.least;
  at_least_.assign(least + 1, Bdd::zero);
  at_least_[0] = Bdd::one;
  next_count_ = std::min<size_t>(least, 1);
  meter_.charge(20 + 10 * operands_.size());
}

bool ModuleBdds::run(uint64_t budget) {
  const uint64_t until = meter_.after(budget), origin = meter_.ticks() - ticks_at_.back();
  const auto pause = [&] { return ticks_at_.back() = meter_.ticks() - origin, false; };
  while (ticks_at_.size() <= wanted_.size()) {
    const Lit lit = wanted_[ticks_at_.size() - 1];
    if (at_least_.empty() && ticks_at_.size() > 1 && wanted_[ticks_at_.size() - 2] == ~lit) {
      const auto negated = bdd_.negate(diagrams_[~lit], until);
      if (!negated) return pause();
      at_least_ = {*negated};
    }
    if (at_least_.empty()) start_gate(lit);
    const size_t least = at_least_.size() - 1, size = graph_[lit.var()].inputs.size();
    while (!operands_.empty()) {
      // A count is of use only if the remaining operands can raise it to `least`.
      if (next_count_ == 0 || next_count_ + operands_.size() <= least) {
        operands_.pop_back();
        next_count_ = std::min(least, size - operands_.size() + 1);
        continue;
      }
      if (!with_operand_)
        with_operand_ = bdd_.conjoin(at_least_[next_count_ - 1], operands_.back(), {}, until);
      if (!with_operand_) return pause();
      const auto either = bdd_.disjoin(at_least_[next_count_], *with_operand_, until);
      if (!either) return pause();
      at_least_[next_count_--] = *either;
      with_operand_.reset();
    }
    diagrams_[lit] = at_least_.back();
    at_least_.clear();
    pause();
    ticks_at_.push_back(ticks_at_.back());
  }
  return true;
}

double ModuleBdds::progress() const {
  return static_cast<double>(ticks_at_.size() - 1) / static_cast<double>(wanted_.size());
}

// They are compared at the last gate that both have reached. One that is still at it needs more
// than it has spent, so it is ahead only if it arrived sooner and is not yet behind.
bool ModuleBdds::is_ahead_of(const ModuleBdds& other) const {
  const size_t gate = std::min(ticks_at_.size(), other.ticks_at_.size()) - 1;
  const auto arrival = [&](const ModuleBdds& own) { return gate ? own.ticks_at_[gate - 1] : 0; };
  if (ticks_at_.size() == other.ticks_at_.size()) return arrival(*this) < arrival(other);
  if (ticks_at_.size() < other.ticks_at_.size())
    return arrival(*this) < arrival(other) && ticks_at_[gate] < other.ticks_at_[gate];
  return !other.is_ahead_of(*this);
}

// The nodes below a root, each after its children. No two modules share one.
std::vector<Bdd::Ref> ModuleBdds::nodes_below(Bdd::Ref root, std::vector<uint32_t>& places) const {
  std::vector<Bdd::Ref> reached;
  const auto reach = [&](Bdd::Ref ref) {
    if (ref > Bdd::one && !std::exchange(places[ref], 1)) reached.push_back(ref);
  };
  reach(root);
  for (size_t done = 0; done < reached.size(); ++done) {
    reach(bdd_[reached[done]].low);
    reach(bdd_[reached[done]].high);
    meter_.charge(4);
  }
  // A large diagram is found more quickly by a scan than by sorting.
  if (reached.size() > root / 32) {
    reached.clear();
    for (Bdd::Ref ref = Bdd::one + 1; ref <= root; ++ref)
      if (places[ref] == 1) reached.push_back(ref);
  } else {
    std::ranges::sort(reached);
  }
  places[Bdd::one] = Bdd::one;
  for (uint32_t place = 0; place < reached.size(); ++place) places[reached[place]] = place + 2;
  return reached;
}

std::vector<int32_t> ModuleBdds::variables() const {
  std::vector<int32_t> found;
  for (std::vector<Var> pending{graph_.root()}; !pending.empty();) {
    const Var module = pending.back();
    pending.pop_back();
    if (graph_.is_variable(module)) found.push_back(static_cast<int32_t>(module + 1));
    for (auto [first, level] = levels_within_[module]; level > first;)
      pending.push_back(at_level_[--level]);
  }
  return found;
}

// The chance that the formula holds, from those of the variables' literals. A skipped level costs
// nothing. The chances of true and of false are both summed, since a subtraction would lose the
// digits of a rare event. A module's diagram is older than any node that decides the module, so one
// pass serves them all.
template <class Number>
Number ModuleBdds::chance(const LitMap<Number>& of_literal, Meter& meter) const {
  const Bdd::Ref root = diagrams_[positive(graph_.root())];
  const auto inner_root = [&](uint32_t level) { return diagrams_[positive(at_level_[level])]; };
  std::vector<uint32_t> places(bdd_.size());
  std::vector<Bdd::Ref> reached;
  places[root] = 1;
  for (Bdd::Ref ref = root; ref > Bdd::one; --ref) {
    if (!places[ref]) continue;
    const auto [level, low, high] = bdd_[reached.emplace_back(ref)];
    places[low] = places[high] = places[inner_root(level)] = 1;
    meter.charge(2);
  }
  places[Bdd::zero] = Bdd::zero;
  places[Bdd::one] = Bdd::one;
  using Both = std::array<Number, 2>;
  std::vector<Both> values{{0, 1}, {1, 0}};
  values.reserve(reached.size() + 2);
  for (Bdd::Ref ref : reached | std::views::reverse) {
    const auto [level, low, high] = bdd_[ref];
    const Var var = at_level_[level];
    const auto [yes, no] = graph_.is_variable(var)
                               ? Both{of_literal[positive(var)], of_literal[negative(var)]}
                               : values[places[inner_root(level)]];
    const Both off = values[places[low]], on = values[places[high]];
    places[ref] = static_cast<uint32_t>(values.size());
    values.push_back({no * off[0] + yes * on[0], no * off[1] + yes * on[1]});
    meter.charge(2);
  }
  return values[places[root]][0];
}

std::pair<WideFloat, double> ModuleBdds::rounded_weight(const Circuit& names,
                                                        const CircuitWeights& weights,
                                                        Meter& meter) const {
  if (is_empty()) return {};
  LitMap<WideFloat> chances(graph_.size());
  LitMap<double> plain_chances(graph_.size());
  WideFloat total = 1;
  for (int32_t name : variables()) {
    const Lit lit = names.find(name).value();
    const WideFloat both = weights.rounded(lit) + weights.rounded(~lit);
    if ((total *= both).is_zero()) return {};
    for (bool flip : {false, true}) {
      const Lit own(static_cast<Var>(name - 1), flip);
      chances[own] = weights.rounded(lit ^ flip) / both;
      plain_chances[own] = std::scalbln(chances[own].mantissa(), chances[own].exponent());
    }
  }
  // No chance is above 1, so an underflow moves the result by less than 1e-323. All of them
  // together are far below one rounding of a result of this size.
  constexpr double least_plain = 1e-250;
  const double plain = chance(plain_chances, meter);
  // A term is rounded at most 20 times for each variable, and twice for each other module.
  const double error = 20 * static_cast<double>(at_level_.size() + 1) * 0x1p-53;
  return {total * (plain >= least_plain ? plain : chance(chances, meter)), error};
}

Circuit ModuleBdds::circuit(Meter& meter) const {
  Circuit gates;
  constexpr Node none = INT32_MAX;
  for (int32_t name : variables()) gates.intern(name);

  // For each module: that it is true, that it is false, and that its variables are free.
  LitMap<Node> holds(graph_.size(), none);
  std::vector<Node> free(graph_.size()), children;
  // A range of levels is its first level and the range of the others. Each is made once.
  std::unordered_map<uint64_t, Node> ranges;
  const Node truth = gates.add_and({});
  const auto free_levels = [&](uint32_t first, uint32_t end) {
    uint32_t known = first;
    while (known + 1 < end && !ranges.contains(uint64_t{known} << 32 | end)) ++known;
    Node rest = known + 1 < end ? ranges[uint64_t{known} << 32 | end] : free[at_level_[known]];
    while (known-- > first) {
      rest = ranges[uint64_t{known} << 32 | end] = gates.add_and({free[at_level_[known]], rest});
      meter.charge(20);
    }
    return rest;
  };
  std::vector<Node> nodes;
  std::vector<uint32_t> places(bdd_.size());
  for (Var module : graph_.bottom_up()) {
    if (!graph_.is_module(module)) continue;
    if (graph_.is_variable(module)) {
      const Lit lit = gates.intern(static_cast<int32_t>(module + 1));
      holds[positive(module)] = node_of(lit);
      holds[negative(module)] = node_of(~lit);
      free[module] = gates.free_gate(lit.var());
      continue;
    }
    const auto [first, end] = levels_within_[module];
    free[module] = first < end ? free_levels(first, end) : truth;
    const Bdd::Ref root = diagrams_[positive(module)];
    const std::vector<Bdd::Ref> reached = nodes_below(root, places);
    nodes.resize(reached.size() + 2);
    for (bool is_negated : {false, true}) {
      if (is_negated && module == graph_.root()) continue;
      nodes[Bdd::one ^ is_negated] = truth;
      nodes[Bdd::zero ^ is_negated] = none;
      // The decision, the levels that the edge skips, and its target.
      const auto edge = [&](Node decision, uint32_t level, Bdd::Ref target) {
        if (decision == none || nodes[places[target]] == none) return none;
        const uint32_t next = std::min(bdd_[target].level, end);
        children.clear();
        for (Node part :
             {decision, level < next ? free_levels(level, next) : truth, nodes[places[target]]})
          if (part != truth) children.push_back(part);
        return children.size() == 1 ? children[0] : gates.add_and(children);
      };
      for (Bdd::Ref ref : reached) {
        const auto [level, low, high] = bdd_[ref];
        const Var decided = at_level_[level];
        const Node off = edge(holds[negative(decided)], level + 1, low);
        const Node on = edge(holds[positive(decided)], level + 1, high);
        const Var var =
            graph_.is_variable(decided) ? literal_of(holds[positive(decided)]).var() : no_var;
        nodes[places[ref]] = off == none ? on : on == none ? off : gates.add_decision(var, off, on);
        meter.charge(20);
      }
      holds[Lit(module, is_negated)] = edge(truth, first, root);
    }
  }
  const Node top = holds[positive(graph_.root())];
  if (top == none || graph_.is_false()) {
    gates = {};
    gates.add_or(no_var, {});
  } else if (top != gates.root()) {
    gates.add_and({top});
  }
  return gates;
}

}  // namespace satcount
