#include "gates/gate_graph.hpp"

#include <map>

namespace satcount {

GateGraph::GateGraph(uint32_t num_variables, std::span<const int32_t> gates,
                     std::span<const int32_t> required, Meter& meter)
    : meter_(meter), num_variables_(num_variables), gates_(num_variables + 1) {
  truth_ = positive(num_variables);
  std::vector<Lit> image;
  for (Var var = 0; var < num_variables; ++var) image.push_back(positive(var));
  const auto images = [&](std::span<const int32_t> literals) {
    std::vector<Lit> lits;
    for (int32_t x : literals)
      lits.push_back(image.at(static_cast<size_t>(std::abs(x) - 1)) ^ (x < 0));
    return lits;
  };
  while (!gates.empty()) {
    const auto size = static_cast<size_t>(gates[1]);
    image.push_back(add(static_cast<size_t>(gates[0]), images(gates.subspan(2, size))));
    gates = gates.subspan(2 + size);
  }
  const Lit top = add(required.size(), images(required));
  is_false_ = top == ~truth_;
  root_ = size();
  gates_.push_back(top.var() == truth_.var() ? Gate() : Gate{1, {top}});
  constexpr int most_rounds = 8;
  traverse();
  merge_nested();
  for (int round = 0; round < most_rounds && group_companions(); ++round) merge_nested();
}

// Constants are folded, and an OR becomes a negated AND.
Lit GateGraph::add(size_t least, std::vector<Lit> inputs) {
  meter_.charge(20 + 4 * inputs.size());
  least -= std::min<size_t>(least, std::erase(inputs, truth_));
  std::erase(inputs, ~truth_);
  if (least == 0 || least > inputs.size()) return truth_ ^ (least > 0);
  if (inputs.size() == 1) return inputs[0];
  const bool is_or = least == 1;
  for (Lit& lit : inputs) lit = lit ^ is_or;
  gates_.push_back({is_or ? inputs.size() : least, std::move(inputs)});
  return {size() - 1, is_or};
}

// A gate is a module if all visits to its descendants fall within the first visit to it.
void GateGraph::traverse() {
  std::vector<uint32_t> first(size()), left(size()), last(size());
  num_parents_.assign(size(), 0);
  bottom_up_.clear();
  uint32_t time = 1;
  first[root_] = time;
  for (std::vector<std::pair<Var, size_t>> path{{root_, 0}}; !path.empty(); meter_.charge(3)) {
    auto& [node, next] = path.back();
    if (next == gates_[node].inputs.size()) {
      last[node] = left[bottom_up_.emplace_back(node)] = ++time;
      path.pop_back();
      continue;
    }
    const Var input = gates_[node].inputs[next++].var();
    last[input] = ++time;
    if (num_parents_[input]++ > 0) continue;
    first[input] = time;
    path.emplace_back(input, 0);
  }
  is_module_.assign(size(), false);
  for (Var node : bottom_up_) {
    uint32_t earliest = UINT32_MAX, latest = 0;
    for (Lit input : gates_[node].inputs) {
      earliest = std::min(earliest, first[input.var()]);
      latest = std::max(latest, last[input.var()]);
    }
    is_module_[node] = earliest > first[node] && latest < left[node];
    first[node] = std::min(first[node], earliest);
    last[node] = std::max(last[node], latest);
  }
}

// An AND takes in the inputs of an AND that only it uses, unless that is a module.
void GateGraph::merge_nested() {
  std::vector<uint32_t> seen_by(2 * size_t{size()}, no_var);
  for (auto node = bottom_up_.rbegin(); node != bottom_up_.rend(); ++node) {
    Gate& gate = gates_[*node];
    if (!gate.is_and()) continue;
    std::vector<Lit> pending(gate.inputs.rbegin(), gate.inputs.rend());
    gate.inputs.clear();
    while (!pending.empty()) {
      const Lit lit = pending.back();
      pending.pop_back();
      meter_.charge(3);
      Gate& inner = gates_[lit.var()];
      if (!lit.negative() && inner.is_and() && num_parents_[lit.var()] == 1 &&
          !is_module_[lit.var()]) {
        pending.insert(pending.end(), inner.inputs.rbegin(), inner.inputs.rend());
        inner = {};
      } else if (std::exchange(seen_by[lit.code()], *node) != *node) {
        gate.inputs.push_back(lit);
      }
    }
    gate.least = gate.inputs.size();
  }
  traverse();
}

// Literals that always stand together under ANDs get an AND of their own, if they are modules.
bool GateGraph::group_companions() {
  LitMap<std::vector<Var>> parents(size());
  for (Var node : bottom_up_)
    for (Lit input : gates_[node].inputs)
      parents[input].push_back(gates_[node].is_and() ? node : no_var);
  std::map<std::vector<Var>, std::vector<Lit>> by_parents;
  for (Var node : bottom_up_)
    for (Lit lit : {positive(node), negative(node)}) {
      std::vector<Var>& own = parents[lit];
      meter_.charge(10 + 4 * own.size());
      if (is_module_[node] && !own.empty() && own.size() == num_parents_[node] &&
          std::ranges::count(own, no_var) == 0)
        by_parents[std::move(own)].push_back(lit);
    }
  LitMap<Lit> replacement(size(), no_lit);
  const Var old_size = size();
  for (auto& [owners, lits] : by_parents) {
    if (lits.size() < 2 || (owners.size() == 1 && gates_[owners[0]].least == lits.size())) continue;
    for (Lit lit : lits) replacement[lit] = positive(size());
    gates_.push_back({lits.size(), std::move(lits)});
  }
  for (Var node : bottom_up_)
    for (Lit& input : gates_[node].inputs)
      if (replacement[input] != no_lit) input = replacement[input];
  traverse();
  return size() > old_size;
}

}  // namespace satcount
