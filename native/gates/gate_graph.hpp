// A formula of gates, rewritten so that its independent parts show. A *module* is a gate whose
// descendants have no parent outside it (Dutuit and Rauzy 1996), so it can stand as one variable.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "base/literal.hpp"
#include "base/meter.hpp"

namespace satcount {

class GateGraph {
 public:
  // At least so many of the inputs are true. A variable has no inputs.
  struct Gate {
    size_t least = 0;
    std::vector<Lit> inputs;

    bool is_and() const { return least == inputs.size(); }
  };

  // The gates are numbered on from the variables, and use only lower numbers. Each comes as
  // `least`, its number of inputs and their DIMACS literals. The formula says that all of
  // `required` hold.
  GateGraph(uint32_t num_variables, std::span<const int32_t> gates,
            std::span<const int32_t> required, Meter& meter);

  bool is_false() const { return is_false_; }
  bool is_variable(Var node) const { return node < num_variables_; }
  // A variable is one too.
  bool is_module(Var node) const { return is_module_[node]; }
  Var size() const { return static_cast<Var>(gates_.size()); }
  Var root() const { return root_; }
  const Gate& operator[](Var node) const { return gates_[node]; }
  // The nodes that the root depends on, each after its inputs.
  std::span<const Var> bottom_up() const { return bottom_up_; }
  uint32_t num_parents(Var node) const { return num_parents_[node]; }

 private:
  Lit add(size_t least, std::vector<Lit> inputs);
  void traverse();
  void merge_nested();
  bool group_companions();

  Meter& meter_;
  uint32_t num_variables_;
  std::vector<Gate> gates_;
  Lit truth_ = no_lit;
  Var root_ = 0;
  bool is_false_ = false;
  std::vector<Var> bottom_up_;
  std::vector<uint32_t> num_parents_;
  std::vector<uint8_t> is_module_;
};

}  // namespace satcount
