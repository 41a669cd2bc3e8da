#include "maximize/and_or_search.hpp"

namespace satcount {

AndOrSearch::AndOrSearch(Objective& objective, const RelaxedTables& tables, size_t cache_bytes,
                         Meter& meter)
    : objective_(objective),
      tables_(tables),
      most_entries_(cache_bytes / StateCache<Outcome>::bytes_an_entry()),
      meter_(meter),
      node_of_(objective.network().num_vars(), none),
      states_(objective.network().num_vars()) {
  build_tree();
  attach_messages();
}

// A node's parent is the first variable of its context to be eliminated.
void AndOrSearch::build_tree() {
  const std::span<const Objective::Term> terms = objective_.terms();
  for (uint32_t index = 0; index < terms.size(); ++index) {
    if (terms[index].vars.empty()) continue;
    for (uint32_t var : terms[index].vars) node_of_[var] = static_cast<uint32_t>(nodes_.size());
    nodes_.emplace_back().term = index;
    nodes_.back().context = terms[index].context;
  }
  for (uint32_t var : tables_.order())
    if (objective_.network().kinds[var] == ChoiceNetwork::chosen) {
      node_of_[var] = static_cast<uint32_t>(nodes_.size());
      nodes_.emplace_back().var = var;
    }
  const auto root = static_cast<uint32_t>(nodes_.size());
  nodes_.emplace_back();
  const auto hand_to_parent = [&](std::span<const uint32_t> context) {
    uint32_t parent = root;
    for (uint32_t var : context) parent = std::min(parent, node_of_[var]);
    nodes_[parent].context.insert(nodes_[parent].context.end(), context.begin(), context.end());
    meter_.charge(10 + 8 * context.size());
    return parent;
  };
  for (uint32_t index = 0; index < terms.size(); ++index)
    if (terms[index].vars.empty())
      nodes_[hand_to_parent(terms[index].context)].own_terms.push_back(index);
  for (uint32_t index = 0; index < root; ++index) {
    Node& node = nodes_[index];
    std::ranges::sort(node.context);
    node.context.erase(std::ranges::unique(node.context).begin(), node.context.end());
    std::erase(node.context, node.var);
    nodes_[node.parent = hand_to_parent(node.context)].children.push_back(index);
  }
}

void AndOrSearch::attach_messages() {
  for (uint32_t var : tables_.order())
    for (const RelaxedTables::Node& bucket : tables_.bucket(var)) {
      const Factor<double>& message = bucket.message;
      if (message.scope.empty()) {
        nodes_[node_of_[var]].constant += message.entries[0];
        continue;
      }
      for (uint32_t at = node_of_[var]; at != node_of_[message.scope[0]]; at = nodes_[at].parent) {
        nodes_[at].messages.push_back(&message);
        meter_.charge(4);
      }
    }
  for (const Node& node : nodes_)
    if (node.parent != none) nodes_[node.parent].constant += node.constant;
}

// Either delivers the node's outcome, or opens a frame with a branch for each state.
void AndOrSearch::visit(uint32_t index, double threshold) {
  const Node& node = nodes_[index];
  if (node.term != none) return deliver({objective_.log_value(node.term, states_), true});
  const Hash key = objective_.key_of(index, node.context, states_);
  meter_.charge(30);
  if (const Outcome* found = cache_.find(key);
      found && (found->is_exact || found->value <= threshold))
    return deliver(*found);

  const ChoiceNetwork& network = objective_.network();
  frames_.push_back({index, key, threshold, branches_.size(), bounds_.size()});
  for (uint32_t state = 0; state < (node.var == none ? 1 : network.size_of(node.var)); ++state) {
    if (node.var != none) states_[node.var] = state;
    Branch branch{0, state, bounds_.size()};
    for (uint32_t term : node.own_terms) branch.bound += objective_.log_value(term, states_);
    for (uint32_t child : node.children) {
      double bound = nodes_[child].constant;
      for (const Factor<double>* message : nodes_[child].messages) {
        bound += network.entry(*message, states_);
        meter_.charge(2 + message->scope.size() / 4);
      }
      branch.bound += bounds_.emplace_back(bound);
    }
    if (!is_log_zero(branch.bound)) branches_.push_back(branch);
  }
  std::stable_sort(branches_.begin() + static_cast<ptrdiff_t>(frames_.back().first_branch),
                   branches_.end(),
                   [](const Branch& a, const Branch& b) { return a.bound < b.bound; });
}

// A child's value takes the place of its bound in the branch. One that is not exact ends the
// branch.
void AndOrSearch::deliver(Outcome outcome) {
  if (!frames_.empty()) {
    Frame& frame = frames_.back();
    Branch& branch = branches_.back();
    branch.bound += outcome.value - bounds_[branch.first_bound + frame.next_child++];
    if (outcome.is_exact) return;
    if (!frame.best.is_exact) frame.best.value = std::max(frame.best.value, branch.bound);
    branches_.pop_back();
    frame.next_child = 0;
    return;
  }
  if (!is_decoding_) {
    bound_ = outcome.value;
    if (!outcome.is_exact || is_log_zero(outcome.value)) return to_decode_.clear();
    is_decoding_ = true;
  }
  const Node& node = nodes_[to_decode_.back()];
  to_decode_.pop_back();
  if (node.var != none) states_[node.var] = outcome.state;
  to_decode_.insert(to_decode_.end(), node.children.begin(), node.children.end());
  if (to_decode_.empty()) best_ = states_;
}

void AndOrSearch::step() {
  Frame& frame = frames_.back();
  const Node& node = nodes_[frame.node];
  if (branches_.size() == frame.first_branch) {
    const Outcome outcome = frame.best;
    cache_.store(frame.key, outcome, most_entries_);
    bounds_.resize(frame.first_bound);
    frames_.pop_back();
    return deliver(outcome);
  }
  const Branch& branch = branches_.back();
  const double needed = frame.best.is_exact ? frame.best.value : frame.threshold;
  const bool is_cut = branch.bound <= needed + ChoiceNetwork::tie * frame.best.is_exact;
  if (!is_cut && frame.next_child < node.children.size()) {
    if (node.var != none) states_[node.var] = branch.state;
    const double others = branch.bound - bounds_[branch.first_bound + frame.next_child];
    return visit(node.children[frame.next_child], needed - others);
  }
  if (!is_cut)
    frame.best = {branch.bound, true, branch.state};
  else if (!frame.best.is_exact)
    frame.best.value = std::max(frame.best.value, branch.bound);
  branches_.pop_back();
  frame.next_child = 0;
}

// Any value but zero is above it.
static constexpr double no_threshold = -1e100;

void AndOrSearch::restart(double log_threshold) {
  frames_.clear();
  branches_.clear();
  bounds_.clear();
  best_.reset();
  is_decoding_ = false;
  to_decode_.assign(1, static_cast<uint32_t>(nodes_.size() - 1));
  visit(to_decode_.back(), std::max(log_threshold, no_threshold));
}

// Once the root's value is known, each node's best state is looked up, or found again.
bool AndOrSearch::run(uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); !to_decode_.empty(); meter_.charge(4)) {
    if (meter_.reached(until)) return false;
    frames_.empty() ? visit(to_decode_.back(), no_threshold) : step();
  }
  return true;
}

}  // namespace satcount
