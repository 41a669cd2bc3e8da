// A layered decision diagram: each layer decides one variable, which may have many values, and each
// path from the root to the end is a model.
#pragma once

#include "base/integer.hpp"
#include "circuit/evaluate.hpp"
#include "layered/state_table.hpp"

namespace satcount {

// The counted literals that a value makes true. The labels of a layer are over the same variables.
using Label = std::vector<int32_t>;

struct Layer {
  std::vector<Label> labels;
  // The edges of node i are those from first[i] to first[i + 1], in the order of their values.
  std::vector<uint32_t> first{0}, targets;
  std::vector<uint8_t> values;

  uint32_t size() const { return static_cast<uint32_t>(first.size() - 1); }
  size_t bytes() const { return 4 * (first.capacity() + targets.capacity()) + values.capacity(); }
  void add_edge(size_t value, uint32_t target) {
    values.push_back(static_cast<uint8_t>(value));
    targets.push_back(target);
  }
  void end_node() {
    if (targets.size() >= UINT32_MAX) throw std::bad_alloc();
    first.push_back(static_cast<uint32_t>(targets.size()));
  }
};

// The root is node 0 of the first layer, and all edges of the last layer lead to node 0, the end.
struct Diagram {
  std::vector<Layer> layers;
  bool is_empty = false;  // then the layers mean nothing

  // Removes the nodes that are on no path to the end, and merges those with equal edges.
  void reduce(Meter& meter);
  Integer num_paths(Meter& meter) const;
  // The sum over the paths of their literals' weights, and a bound on its relative error. The
  // circuit only names the variables, and must mention all that the labels do.
  std::pair<WideFloat, double> rounded_weight(const Circuit& names, const CircuitWeights& weights,
                                              Meter& meter) const;
  std::vector<int32_t> variables() const;
  size_t num_edges() const;
  // No two paths may have the same literals. It lists its variables in the order of the layers.
  Circuit circuit(Meter& meter) const;
};

// The subset construction: makes a diagram with one path for each distinct sequence of labels.
class Determiniser {
 public:
  // The diagram must be reduced, and not empty.
  Determiniser(Diagram diagram, Meter& meter);

  // True once it is complete.
  bool run(uint64_t budget);
  Diagram& result() { return result_; }
  size_t bytes() const { return bytes_ + sets_.bytes() + next_sets_.bytes(); }

 private:
  void start_layer();

  Meter& meter_;
  Diagram source_, result_;
  ListTable sets_, next_sets_;
  std::vector<uint8_t> label_of_;  // by value of the source's layer
  size_t bytes_ = 0;
};

}  // namespace satcount
