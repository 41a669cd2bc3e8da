// Applies the assignment to a component, and splits what is left into connected parts.
#pragma once

#include "count/component.hpp"
#include "sat/solver.hpp"

namespace satcount {

class Splitter {
 public:
  // Without `connectivity`, all that is left stays one part.
  Splitter(const Solver& solver, const Component& whole, bool connectivity);

  // False if a clause is left empty. The results are valid until the next call.
  bool split(const Component& component);

  std::span<const Component> parts() const { return parts_; }
  Words assigned() const { return {assigned_.data(), num_assigned_}; }
  // Unassigned, and in no clause any more.
  Words free() const { return free_; }
  // The clauses that hold the variable, in the last component that had it.
  uint32_t frequency(Var var) const { return nodes_[var].frequency; }

 private:
  // An occurrence in a binary clause counts so many times, since a decision on it propagates.
  static constexpr uint32_t binary_weight = 2;

  struct Node {
    Var parent;  // of a union-find forest
    uint32_t frequency;
  };
  struct Extent {
    size_t vars = 0, binaries = 0, clauses = 0;
    uint32_t num_clauses = 0;
  };

  Var find(Var var);
  Var join(Var root, Var var, uint32_t weight);
  size_t filter_vars(Words vars);
  size_t filter_binaries(Words binaries);
  bool filter_clauses(Words clauses, Extent& kept);
  void distribute(const Component& rest, size_t num_parts);

  const Solver& solver_;
  const bool connectivity_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> part_of_;
  std::vector<uint32_t> vars_, binaries_, clauses_, sorted_, assigned_, free_;
  size_t num_assigned_ = 0;
  std::vector<Extent> extents_;
  std::vector<Component> parts_;
};

}  // namespace satcount
