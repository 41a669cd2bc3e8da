// Builds a diagram from the top, a layer at a time (frontier-based search; Kawahara, Inoue,
// Iwashita and Minato 2017). A node is a state: all that the decisions so far mean for the
// remaining ones.
#pragma once

#include <optional>

#include "layered/diagram.hpp"

namespace satcount {

class DiagramBuilder {
 public:
  virtual ~DiagramBuilder() = default;

  // True once the diagram is complete.
  bool run(uint64_t budget);
  Diagram& result() { return diagram_; }
  size_t bytes() const;
  double progress() const;
  // The ticks that are still needed, from how the layers have grown so far. It is a guess.
  double forecast() const;
  // The same from the bounds on the layers, which holds unless there is a projection.
  double most_ticks() const;

 protected:
  explicit DiagramBuilder(Meter& meter) : meter_(meter) {}

  virtual std::vector<Label> start_layer(size_t index) = 0;
  // Calls `add_edge` for each value that the state allows, in order. The first state is all
  // zeros, and after the last layer only one may be left.
  virtual void expand(const uint64_t* state) = 0;
  void add_edge(size_t value, const uint64_t* state) {
    diagram_.layers.back().add_edge(value, next_.intern(state, meter_));
    meter_.charge(ticks_an_edge_);
  }

  // The subclass sets these.
  size_t words_ = 1;
  struct Outlook {
    double log_states;  // at most
    size_t num_values;
  };
  std::vector<Outlook> outlook_;  // by layer
  bool is_projected_ = false;
  Diagram diagram_;
  Meter& meter_;

 private:
  bool advance_layer();
  double ticks_for(size_t layer, double log_states) const;

  StateTable states_, next_;
  std::optional<Determiniser> determiniser_;
  size_t bytes_ = 0;
  uint64_t ticks_an_edge_ = 0, spent_ = 0;
  double tried_ = 0;  // pairs of a state and a value
  bool is_built_ = false;
};

}  // namespace satcount
