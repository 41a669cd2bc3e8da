// The domain in which the exact search computes a circuit: its own trace (Huang and Darwiche 2005).
#pragma once

#include "base/bytes.hpp"
#include "circuit/circuit.hpp"
#include "count/component.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// The problem's support must be the user's counted variables, less those that were fixed or merged.
class Tracer {
 public:
  using Count = Node;
  using Product = std::vector<Node>;
  static constexpr bool has_tables = false;

  Tracer(const Problem& problem, Meter& meter);

  bool needs_literals() const { return true; }
  void times(Product& product, Node node) {
    if (node != truth_) product.push_back(node);
  }
  void times_literal(Product& product, Lit lit) {
    if (classes_[lit.var()]) add_literal(product, *classes_[lit.var()], lit.negative());
  }
  void times_free(Product& product, Var var) {
    if (classes_[var]) product.push_back(free_gate(*classes_[var]));
  }
  Node finish(const Product& product);
  Node either(Var var, Node first, Node second);
  Node of_clause(Words codes);

  // The circuit of the user's formula, given that of the problem, or nothing for no model.
  Circuit whole(std::optional<Node> traced);

  // ---- For searches that share a problem; see fragments.cpp.

  // No two searches may have the same.
  void set_author(uint64_t author) { author_ = author; }
  void put(ByteWriter& out, Node node) const;
  Node get(ByteReader& in);
  // The gates that are new since the last call.
  std::string take_fragment();
  // Adds a search's next fragment, after all those that it refers to.
  void link(uint64_t author, std::string_view fragment);
  // What a search's node has become here.
  Node linked(uint64_t author, Node node) const;

 private:
  // A variable of the circuit, and those that were merged into it.
  struct Class {
    Var leader;
    std::optional<Node> followers[2];  // their literals, for each sign of the leader
    std::optional<Node> free;
  };

  // Over some literals of a clause: that one is true, that they are free, and that none is true.
  struct ClauseParts {
    Node holds, free, fails;
  };

  ClauseParts by_decisions(Words codes);
  ClauseParts by_halves(Words codes);
  void add_literal(Product& product, const Class& merged, bool negative);
  Node free_gate(Class& merged);

  struct Reference {
    Node stand_in;
    uint64_t author;
    Node gate;
  };

  Meter& meter_;
  uint64_t author_ = 0;
  Node num_exported_ = 0;
  std::vector<Reference> references_;  // among the gates that have not been exported
  std::unordered_map<uint64_t, std::vector<Node>> linked_;
  Circuit circuit_;
  Node truth_;
  std::vector<std::optional<Class>> classes_;  // by variable of the problem
  Product outside_;                            // what preparation took out
};

}  // namespace satcount
