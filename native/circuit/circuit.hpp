// A deterministic, decomposable circuit in negation normal form (d-DNNF; Darwiche and Marquis
// 2002).
//
// In memory it is always smooth: the children of an OR mention the same variables. That makes every
// query one plain pass. Counted variables that it does not mention at all are the caller's
// business.
#pragma once

#include <optional>
#include <unordered_map>

#include "base/literal.hpp"

namespace satcount {

// A gate's index, or the complement of a literal's code. So one array with the literals in front of
// its origin holds a value for every node.
using Node = int32_t;
constexpr Node node_of(Lit lit) { return ~static_cast<Node>(lit.code()); }
constexpr bool is_literal(Node node) { return node < 0; }
constexpr Lit literal_of(Node node) { return Lit::from_code(static_cast<uint32_t>(~node)); }

using Nodes = std::span<const Node>;

// Children come before their parents. An AND of nothing is true, and an OR of nothing is false.
class Circuit {
 public:
  Var num_vars() const { return static_cast<Var>(names_.size()); }
  Node num_gates() const { return static_cast<Node>(gates_.size() - 1); }
  size_t num_edges() const { return edges_.size(); }
  Node root() const { return num_gates() - 1; }

  bool is_or(Node gate) const { return gates_[gate].is_or; }
  // The variable on which the two children of an OR differ, or `no_var`.
  Var decision(Node gate) const { return gates_[gate].decision; }
  Nodes children(Node gate) const {
    return {edges_.data() + gates_[gate].first, edges_.data() + gates_[gate + 1].first};
  }
  // x or not x
  bool is_free(Node node) const;

  std::span<const uint32_t> names() const { return names_; }
  int32_t dimacs(Lit lit) const {
    return static_cast<int32_t>(names_[lit.var()]) * (lit.negative() ? -1 : 1);
  }
  std::optional<Lit> find(int32_t literal) const;
  // Adds the variable if it is new.
  Lit intern(int32_t literal);

  Node add_and(Nodes children) { return add(false, no_var, children); }
  Node add_or(Var decision, Nodes children) { return add(true, decision, children); }
  Node add_and(std::initializer_list<Node> children) {
    return add_and(Nodes(children.begin(), children.size()));
  }
  Node add_decision(Var decision, Node first, Node second);
  // The one gate that says that the variable is free.
  Node free_gate(Var var);

  // The part below a node, as a circuit whose variables are those that it mentions.
  Circuit below(Node top, Meter& meter) const;
  // The same function, with these further variables mentioned as free.
  Circuit covering(std::span<const int32_t> literals, Meter& meter) const;

 private:
  static constexpr Node no_gate = -1;
  struct Gate {
    uint32_t first = 0;
    Var decision = no_var;
    bool is_or = false;
  };

  Node add(bool is_or, Var decision, Nodes children);

  std::vector<Gate> gates_{1};  // the last one only ends the edges
  std::vector<Node> edges_, free_gates_;
  std::vector<uint32_t> names_;
  std::unordered_map<uint32_t, Var> vars_by_name_;
};

// A value for every node.
template <class T>
class NodeMap {
 public:
  NodeMap(const Circuit& circuit, const T& initial, Meter& meter)
      : origin_(2 * ptrdiff_t{circuit.num_vars()}) {
    grow(items_, static_cast<size_t>(origin_ + circuit.num_gates()), initial, meter);
  }
  T& operator[](Node node) { return items_[static_cast<size_t>(origin_ + node)]; }
  const T& operator[](Node node) const { return items_[static_cast<size_t>(origin_ + node)]; }

 private:
  ptrdiff_t origin_;
  std::vector<T> items_;
};

}  // namespace satcount
