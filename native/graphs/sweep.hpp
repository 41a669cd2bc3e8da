// Whether a graph's terminals stay joined, decided one link at a time. Between two links, only the
// *frontier* matters: the nodes with links on both sides, and how the working links join them.
#pragma once

#include <vector>

#include "base/literal.hpp"
#include "base/meter.hpp"

namespace satcount {

// In a directed graph the first terminal has to reach the others.
struct LinkGraph {
  uint32_t num_nodes = 0;
  std::vector<std::pair<uint32_t, uint32_t>> links;
  std::vector<uint32_t> terminals;  // distinct, and at least two
  bool is_directed = false;
};

// An order of the links under which the frontier stays small. Those that cannot matter come first,
// and `num_idle` is their number. More ticks are spent on it if the sweep will be long.
std::vector<uint32_t> narrow_order(const LinkGraph& graph, size_t& num_idle, Meter& meter);

class Sweep {
 public:
  enum class Outcome { open, joined, cut };

  Sweep(LinkGraph graph, Meter& meter);

  const LinkGraph& graph() const { return graph_; }
  size_t size() const { return steps_.size(); }
  uint32_t link(size_t step) const { return steps_[step].link; }
  // The frontier is not too wide for a state.
  bool fits() const { return words_ > 0; }
  size_t words() const { return words_; }
  // About the most states before a step.
  double log_states(size_t step) const;
  // Changes the state, which starts as zeros. No state is open after the last step.
  Outcome take(size_t step, bool works, uint64_t* state) const;

 private:
  // A node of the frontier has a slot in the state.
  struct End {
    uint8_t slot = 0;
    bool enters = false, leaves = false, is_terminal = false, is_source = false;
  };
  struct Step {
    uint32_t link;
    bool is_idle = true, has_all_terminals = false;
    End ends[2] = {};
    uint32_t width = 0;
    // For a directed graph: the slots of the terminals to reach, and of those without further
    // links.
    uint64_t targets = 0, retired = 0;
    bool has_source = false;
  };

  Outcome take_undirected(const Step& step, bool works, uint8_t* parts) const;
  Outcome take_directed(const Step& step, bool works, uint64_t* state) const;

  LinkGraph graph_;
  std::vector<Step> steps_;
  size_t words_ = 0;
  bool is_always_cut_ = false;
};

}  // namespace satcount
