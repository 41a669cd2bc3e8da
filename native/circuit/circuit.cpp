#include "circuit/circuit.hpp"

#include <new>

namespace satcount {

bool Circuit::is_free(Node node) const {
  if (is_literal(node) || !is_or(node)) return false;
  const Nodes pair = children(node);
  return pair.size() == 2 && is_literal(pair[0]) && pair[1] == node_of(~literal_of(pair[0]));
}

std::optional<Lit> Circuit::find(int32_t literal) const {
  const auto found = vars_by_name_.find(static_cast<uint32_t>(std::abs(literal)));
  if (found == vars_by_name_.end()) return std::nullopt;
  return Lit(found->second, literal < 0);
}

Lit Circuit::intern(int32_t literal) {
  const auto [entry, is_new] =
      vars_by_name_.try_emplace(static_cast<uint32_t>(std::abs(literal)), num_vars());
  if (is_new) {
    names_.push_back(entry->first);
    free_gates_.push_back(no_gate);
  }
  return {entry->second, literal < 0};
}

Node Circuit::add(bool is_or, Var decision, Nodes children) {
  if (edges_.size() + children.size() >= UINT32_MAX || gates_.size() >= INT32_MAX)
    throw std::bad_alloc();
  edges_.insert(edges_.end(), children.begin(), children.end());
  gates_.back().decision = decision;
  gates_.back().is_or = is_or;
  gates_.push_back({static_cast<uint32_t>(edges_.size())});
  return root();
}

Node Circuit::add_decision(Var decision, Node first, Node second) {
  const Node pair[] = {first, second};
  return add_or(decision, pair);
}

Node Circuit::free_gate(Var var) {
  if (free_gates_[var] == no_gate)
    free_gates_[var] = add_decision(var, node_of(positive(var)), node_of(negative(var)));
  return free_gates_[var];
}

Circuit Circuit::below(Node top, Meter& meter) const {
  constexpr Node unreached = INT32_MAX, reached = INT32_MAX - 1;
  NodeMap<Node> renamed(*this, unreached, meter);
  renamed[top] = reached;
  size_t num_edges = 0;
  for (Node gate = top; gate >= 0; --gate) {
    if (renamed[gate] == unreached) continue;
    for (Node child : children(gate)) renamed[child] = reached;
    num_edges += children(gate).size();
    meter.charge(1 + children(gate).size() / 2);
  }

  Circuit result;
  result.edges_.reserve(num_edges + 1);
  for (Var var = 0; var < num_vars(); ++var)
    for (Lit lit : {positive(var), negative(var)}) {
      if (renamed[node_of(lit)] == reached)
        renamed[node_of(lit)] = node_of(result.intern(dimacs(lit)));
      meter.charge(4);
    }
  std::vector<Node> copy;
  for (Node gate = 0; gate <= top; ++gate) {
    if (renamed[gate] == unreached) continue;
    copy.clear();
    for (Node child : children(gate)) copy.push_back(renamed[child]);
    const Node decided =
        decision(gate) == no_var ? unreached : renamed[node_of(positive(decision(gate)))];
    renamed[gate] =
        result.add(is_or(gate), decided == unreached ? no_var : literal_of(decided).var(), copy);
    meter.charge(2 + copy.size() / 2);
  }
  if (is_literal(top)) result.add_and({renamed[top]});
  return result;
}

Circuit Circuit::covering(std::span<const int32_t> literals, Meter& meter) const {
  Circuit result = *this;
  std::vector<Node> parts{root()};
  for (int32_t literal : literals) {
    if (literal != 0 && !result.find(literal))
      parts.push_back(result.free_gate(result.intern(literal).var()));
    meter.charge(10);
  }
  if (parts.size() > 1) result.add_and(parts);
  return result;
}

}  // namespace satcount
