// An upper bound on the best choice, by weighted mini-buckets on a network's own tables (Liu and
// Ihler 2011; Marinescu, Dechter and Ihler 2014). relax/mini_buckets.hpp has the idea. Here a
// variable has any number of states, and the chosen ones go last, by a maximum.
//
// Where no bucket has to be split, this is exact variable elimination.
#pragma once

#include "maximize/choice_network.hpp"

namespace satcount {

class RelaxedTables {
 public:
  static constexpr uint32_t none = UINT32_MAX;

  struct Node {
    std::vector<uint32_t> scope;  // in the order of elimination, so its own variable is first
    std::vector<uint32_t> factors, children;
    size_t size = 1;
    double weight = 0;     // 0 for a maximum
    Factor<double> shift;  // over variables that its whole bucket has; a bucket's add up to zero
    Factor<double> message;
    LogTable context;  // what the later variables say about each entry of the message
  };

  // The order has each variable with several states. The result is exact only if it goes by their
  // kinds. No table gets more entries than `most_entries`, unless the network has such a one.
  RelaxedTables(const ChoiceNetwork& network, std::vector<uint32_t> order, double most_entries,
                Meter& meter);

  double ticks_a_pass() const { return ticks_a_pass_; }
  double bytes() const { return bytes_; }
  bool is_split() const { return nodes_.size() > order_.size(); }

  // Goes on with a pass over the buckets. True once it has ended, and until the next call.
  bool tighten(uint64_t budget);
  // ---- After a pass.
  double log_bound() const { return log_bound_ + network_.margin + shift_margin_; }
  double shift_margin() const { return shift_margin_; }
  // Gives each variable in turn the state that looks best.
  States decode() const;

  std::span<const uint32_t> order() const { return order_; }
  uint32_t position(uint32_t var) const { return position_[var]; }
  std::span<const Node> bucket(uint32_t var) const {
    return {nodes_.data() + first_node_[position_[var]],
            nodes_.data() + first_node_[position_[var] + 1]};
  }

 private:
  void partition(uint32_t var, std::span<const uint32_t> factors,
                 std::span<const uint32_t> children, double most_entries);
  void fill(LogTable& table, const Node& node);
  void marginalise(Factor<double>& result, const LogTable& table, const Node& node);
  void match(std::span<Node> nodes);
  void eliminate(size_t place);
  void spread(size_t place);
  template <class Visit>
  void align(std::span<const uint32_t> whole, std::span<const uint32_t> part, Visit&& visit);
  void add(LogTable& table, const Node& node, const Factor<double>& factor);

  const ChoiceNetwork& network_;
  const std::vector<uint32_t> order_;
  Meter& meter_;
  std::vector<uint32_t> position_, first_node_{0};
  std::vector<Node> nodes_;
  double ticks_a_pass_ = 0, bytes_ = 0;

  // A pass spreads contexts from the last variable to the first, and then eliminates.
  size_t to_spread_ = 0, eliminated_ = 0;
  uint32_t passes_ = 0;
  double step_ = 1, log_bound_ = 0, shift_margin_ = 0;
  std::vector<LogTable> tables_;
  LogTable beliefs_;
  std::vector<size_t> offsets_, strides_, digits_;
};

}  // namespace satcount
