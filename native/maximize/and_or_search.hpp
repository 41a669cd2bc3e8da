// AND/OR branch and bound over a network's chosen variables (Marinescu, Dechter and Ihler 2014).
//
// It follows the tree of the elimination order. The subtrees of a variable are independent once it
// has a state, and each is cached by the states that it depends on. The mini-buckets' messages that
// leave a subtree bound its value.
#pragma once

#include "maximize/objective.hpp"
#include "maximize/relaxed_tables.hpp"

namespace satcount {

class AndOrSearch {
 public:
  // The objective must be exact. The tables must have ended a pass, and not be tightened further.
  AndOrSearch(Objective& objective, const RelaxedTables& tables, size_t cache_bytes, Meter& meter);

  // Looks for the best choice, if that is worth more than the threshold. The cache stays.
  void restart(double log_threshold);
  // True once it has ended.
  bool run(uint64_t budget);
  // No choice is worth more than this, or than the best if there is one.
  double log_bound() const { return bound_ + objective_.network().margin + tables_.shift_margin(); }
  const std::optional<States>& best() const { return best_; }

 private:
  static constexpr uint32_t none = UINT32_MAX;

  // A chosen variable, a part of the objective, or the root.
  struct Node {
    uint32_t var = none, term = none, parent = none;
    std::vector<uint32_t> context, children, own_terms;
    std::vector<const Factor<double>*> messages;
    double constant = 0;  // the messages over no variable
  };
  // A value that is not exact is an upper bound.
  struct Outcome {
    double value;
    bool is_exact;
    uint32_t state = 0;
  };
  struct Branch {
    double bound;
    uint32_t state;
    size_t first_bound;  // of its children, in `bounds_`
  };
  struct Frame {
    uint32_t node;
    Hash key;
    double threshold;
    size_t first_branch, first_bound;
    Outcome best{log_zero, false};  // its exact value is above the threshold
    size_t next_child = 0;          // of the last of `branches_`
  };

  void build_tree();
  void attach_messages();
  void visit(uint32_t index, double threshold);
  void deliver(Outcome outcome);
  void step();

  Objective& objective_;
  const RelaxedTables& tables_;
  const size_t most_entries_;
  Meter& meter_;
  std::vector<Node> nodes_;  // children before their parents
  std::vector<uint32_t> node_of_;
  StateCache<Outcome> cache_;

  States states_;
  std::vector<Frame> frames_;
  std::vector<Branch> branches_;
  std::vector<double> bounds_;
  std::vector<uint32_t> to_decode_;
  bool is_decoding_ = false;
  double bound_ = 0;
  std::optional<States> best_;
};

}  // namespace satcount
