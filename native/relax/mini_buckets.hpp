// An upper bound by weighted mini-bucket elimination (Liu and Ihler 2011).
//
// Where the bucket of a variable is too wide, its factors are dealt into mini-buckets whose weights
// w add up to 1, and each takes the power sum (sum of f^(1/w))^w over its own copy of the variable.
// By Hoelder's inequality that can only raise the count. So can a maximum in each mini-bucket of a
// hidden variable; those go first. Any weights are sound, and so is moving a factor between the
// mini-buckets of a variable. Both are adjusted until the copies' marginals agree.
#pragma once

#include "relax/log_table.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class MiniBuckets {
 public:
  // Here a variable is its position in the order. In an index into a table, the earliest variable
  // is the highest bit.
  struct Node {
    std::vector<Var> scope;  // in decreasing order, so its own variable is last
    std::vector<uint32_t> clauses, children;
    uint32_t in_parent = 0;  // the bits of the parent's index that its message is over
    uint32_t common = 0;     // the bits of the variables that its whole bucket shares
    double weight = 0;
    LogTable shift;  // over the common variables; a bucket's add up to zero
    // Over the rest of the scope: the power sum, what the later variables say about it, and the log
    // odds that the variable is true.
    LogTable message, context, odds;
  };

  static constexpr uint32_t longest_clause = 6;

  // The problem must have no XOR rows, no signed weight and no longer clause.
  MiniBuckets(const Problem& problem, std::span<const Var> order, uint32_t width, Meter& meter);

  // Of all tables together; `tighten` takes about `ticks_a_pass`.
  double entries() const { return entries_; }
  double ticks_a_pass() const { return ticks_a_pass_; }
  bool is_split() const { return nodes_.size() > problem_.num_vars(); }

  // Goes on with a pass over the buckets. True once it has ended, and until the next call.
  bool tighten(uint64_t budget);
  // On the sum of weights without the problem's factor, after a pass. See `is_log_zero`.
  double log_bound() const { return log_bound_; }

  // With its variables renumbered by the order.
  const Problem& problem() const { return problem_; }
  std::span<const Node> bucket(Var var) const {
    return {nodes_.data() + first_node_[var], nodes_.data() + first_node_[var + 1]};
  }
  const WideFloat& weight(Lit lit) const { return weights_[lit.code()]; }

 private:
  double log_weight(Lit lit) const { return weight(lit).is_zero() ? log_zero : weight(lit).log2(); }
  void partition(Var var, std::vector<uint32_t>& clauses, std::vector<uint32_t>& children,
                 uint32_t width);
  void fill(LogTable& table, const Node& node, bool is_first);
  void match(std::span<Node> nodes);
  void eliminate(Var var);
  void spread_marginals(Var var);

  Meter& meter_;
  Problem problem_;
  std::vector<WideFloat> weights_;
  std::vector<Node> nodes_;
  std::vector<uint32_t> first_node_{0};
  double entries_ = 0, ticks_a_pass_ = 0;

  // A pass spreads marginals from the last variable to the first, and then eliminates.
  Var to_spread_ = 0, eliminated_ = 0;
  uint32_t passes_ = 0;
  double step_ = 1;  // of the adjustments; it falls after a pass that raised the bound
  double log_scale_ = 0, log_bound_ = 0;
  std::vector<LogTable> tables_;
  LogTable beliefs_;
};

// Cuts each longer clause into a chain of gates, which keeps the count.
Problem with_short_clauses(const Problem& problem, Meter& meter);

}  // namespace satcount
