#include "maximize/relaxed_tables.hpp"

#include <algorithm>

namespace satcount {

namespace {

// The entries for one state of the first variable.
std::span<double> slice(LogTable& table, size_t state, size_t length) {
  return {table.data() + state * length, length};
}

// Small tables get the exact sum, so that a search can tell ties from differences.
void add_powers(std::span<double> sums, std::span<const double> more, double weight) {
  constexpr size_t longest_exact = 256;
  if (weight != 1 || sums.size() > longest_exact)
    return power_sums(sums, sums.data(), more.data(), weight);
  for (size_t at = 0; at < sums.size(); ++at)
    sums[at] =
        std::max(sums[at], more[at]) + std::log2(1 + std::exp2(-std::abs(sums[at] - more[at])));
}

}  // namespace

RelaxedTables::RelaxedTables(const ChoiceNetwork& network, std::vector<uint32_t> order,
                             double most_entries, Meter& meter)
    : network_(network),
      order_(std::move(order)),
      meter_(meter),
      position_(network.num_vars(), none) {
  for (uint32_t place = 0; place < order_.size(); ++place) position_[order_[place]] = place;
  std::vector<std::vector<uint32_t>> factors(order_.size()), children(order_.size());
  for (uint32_t index = 0; index < network.logs.size(); ++index)
    if (const auto& scope = network.logs[index].scope; !scope.empty())
      factors[position(std::ranges::min(scope, {}, [&](uint32_t var) { return position(var); }))]
          .push_back(index);
  for (size_t place = 0; place < order_.size(); ++place) {
    partition(order_[place], factors[place], children[place], most_entries);
    for (uint32_t index = first_node_[place]; index < nodes_.size(); ++index)
      if (const auto& scope = nodes_[index].message.scope; !scope.empty())
        children[position(scope[0])].push_back(index);
  }
}

// The largest tables first, each into the mini-bucket that it enlarges least.
void RelaxedTables::partition(uint32_t var, std::span<const uint32_t> factors,
                              std::span<const uint32_t> children, double most_entries) {
  using Scope = std::vector<uint32_t>;
  const auto is_earlier = [&](uint32_t a, uint32_t b) { return position(a) < position(b); };
  const auto size_of = [&](const Scope& scope) {
    double size = 1;
    for (uint32_t member : scope) size *= static_cast<double>(network_.size_of(member));
    return size;
  };
  struct Input {
    Scope scope;
    uint32_t index;
    bool is_factor;
    double size = 0;
  };
  std::vector<Input> inputs;
  for (uint32_t index : children) inputs.push_back({nodes_[index].message.scope, index, false});
  for (uint32_t index : factors)
    std::ranges::sort(inputs.emplace_back(Input{network_.logs[index].scope, index, true}).scope,
                      is_earlier);
  for (Input& input : inputs) input.size = size_of(input.scope);
  std::ranges::stable_sort(inputs, std::greater(), &Input::size);

  constexpr size_t most_tried = 64, most_shifted = 1024;
  const size_t first = nodes_.size();
  Scope joined, best_scope;
  for (const Input& input : inputs) {
    size_t best = nodes_.size();
    double least_growth = INFINITY;
    best_scope = input.scope;
    for (size_t index = std::max(first + most_tried, nodes_.size()) - most_tried;
         index < nodes_.size(); ++index) {
      joined.clear();
      std::ranges::set_union(nodes_[index].scope, input.scope, std::back_inserter(joined),
                             is_earlier);
      meter_.charge(4 + 2 * joined.size());
      const double size = size_of(joined), growth = size / static_cast<double>(nodes_[index].size);
      if ((size > most_entries && growth > 1) || growth >= least_growth) continue;
      best = index, least_growth = growth, best_scope = joined;
    }
    Node& node = best < nodes_.size() ? nodes_[best] : nodes_.emplace_back();
    node.size = static_cast<size_t>(size_of(node.scope = best_scope));
    (input.is_factor ? node.factors : node.children).push_back(input.index);
    meter_.charge(30);
  }
  first_node_.push_back(static_cast<uint32_t>(nodes_.size()));

  const std::span<Node> bucket = std::span(nodes_).subspan(first);
  Scope common = bucket[0].scope;
  for (const Node& node : bucket)
    std::erase_if(common,
                  [&](uint32_t member) { return std::ranges::count(node.scope, member) == 0; });
  while (common.size() > 1 && size_of(common) > most_shifted) common.pop_back();
  const bool is_summed = network_.kinds[var] == ChoiceNetwork::summed;
  for (Node& node : bucket) {
    node.weight = is_summed / static_cast<double>(bucket.size());
    node.message.scope.assign(node.scope.begin() + 1, node.scope.end());
    if (bucket.size() > 1) node.shift = {common, LogTable(static_cast<size_t>(size_of(common)))};
    const auto size = static_cast<double>(node.size);
    const auto uses = static_cast<double>(node.factors.size() + node.children.size());
    ticks_a_pass_ += (size / 8 + 20) * (uses + 2 + 3 * (bucket.size() > 1));
    bytes_ += 200 + 16 * size / static_cast<double>(network_.size_of(var));
  }
}

// Calls `visit(entry, base, offsets)` for each block of the entries over the whole scope. The entry
// at `entry + i` agrees with that at `base + offsets[i]` of a table over the part.
template <class Visit>
void RelaxedTables::align(std::span<const uint32_t> whole, std::span<const uint32_t> part,
                          Visit&& visit) {
  constexpr size_t shortest_block = 128;
  strides_.assign(whole.size(), 0);
  size_t stride = 1, outer = whole.size();
  for (size_t place = part.size(); place-- > 0; stride *= network_.size_of(part[place]))
    strides_[static_cast<size_t>(std::ranges::find(whole, part[place]) - whole.begin())] = stride;
  for (offsets_.assign(1, 0); outer > 0 && offsets_.size() < shortest_block;) {
    const size_t before = offsets_.size();
    offsets_.resize(before * network_.size_of(whole[--outer]));
    for (size_t at = before; at < offsets_.size(); ++at)
      offsets_[at] = offsets_[at - before] + strides_[outer];
  }
  digits_.assign(outer, 0);
  meter_.charge(20);
  for (size_t entry = 0, base = 0;; entry += offsets_.size()) {
    visit(entry, base, std::span<const size_t>(offsets_));
    meter_.charge(offsets_.size() / 8);
    size_t place = outer;
    for (; place > 0 && ++digits_[place - 1] == network_.size_of(whole[place - 1]); --place)
      base -= (std::exchange(digits_[place - 1], 0) - 1) * strides_[place - 1];
    if (place == 0) return;
    base += strides_[place - 1];
  }
}

void RelaxedTables::add(LogTable& table, const Node& node, const Factor<double>& factor) {
  align(node.scope, factor.scope, [&](size_t entry, size_t base, std::span<const size_t> offsets) {
    double* const target = table.data() + entry;
    const double* const source = factor.entries.data() + base;
    for (size_t at = 0; at < offsets.size(); ++at) target[at] += source[offsets[at]];
  });
}

void RelaxedTables::fill(LogTable& table, const Node& node) {
  table.clear();
  grow(table, node.size, 0.0, meter_);
  for (uint32_t index : node.factors) add(table, node, network_.logs[index]);
  for (uint32_t index : node.children) add(table, node, nodes_[index].message);
  if (passes_ > 0 && !node.shift.scope.empty()) add(table, node, node.shift);
}

// The node's belief over the result's scope: a power sum or a maximum of its table with its
// context. It is rough, and only steers the shifts.
void RelaxedTables::marginalise(Factor<double>& result, const LogTable& table, const Node& node) {
  beliefs_ = table;
  for (size_t entry = 0; entry < table.size() && !node.context.empty();
       entry += node.context.size())
    for (size_t at = 0; at < node.context.size(); ++at) beliefs_[entry + at] += node.context[at];
  if (node.weight > 0) to_relative_numbers(beliefs_, 1 / node.weight);
  std::ranges::fill(result.entries, node.weight > 0 ? 1e-300 : log_zero);
  align(node.scope, result.scope, [&](size_t entry, size_t base, std::span<const size_t> offsets) {
    double* const target = result.entries.data() + base;
    const double* const source = beliefs_.data() + entry;
    if (node.weight > 0)
      for (size_t at = 0; at < offsets.size(); ++at) target[offsets[at]] += source[at];
    else
      for (size_t at = 0; at < offsets.size(); ++at)
        target[offsets[at]] = std::max(target[offsets[at]], source[at]);
  });
  if (node.weight > 0)
    for (double& entry : result.entries) entry = node.weight * rough_log2(entry);
  meter_.charge(table.size() / 4);
}

// Shifts each table so that all have the same belief about their common variables.
void RelaxedTables::match(std::span<Node> nodes) {
  // A belief near zero would ask for a huge shift, and the passes would then swing.
  constexpr double lowest_belief = -40;
  const size_t size = nodes[0].shift.entries.size();
  std::vector<Factor<double>> beliefs(nodes.size(), nodes[0].shift);
  LogTable mean(size), total(size);
  for (size_t index = 0; index < nodes.size(); ++index) {
    marginalise(beliefs[index], tables_[index], nodes[index]);
    const double largest = std::ranges::max(beliefs[index].entries);
    for (size_t at = 0; at < size; ++at) {
      double& belief = beliefs[index].entries[at];
      mean[at] +=
          (belief = std::max(belief - largest, lowest_belief)) / static_cast<double>(nodes.size());
    }
  }
  for (size_t index = 0; index < nodes.size(); ++index) {
    LogTable &change = beliefs[index].entries, &shift = nodes[index].shift.entries;
    double largest = 0;
    for (size_t at = 0; at < size; ++at) {
      // The last takes up the rounding of the others.
      change[at] =
          index + 1 < nodes.size() ? step_ * (mean[at] - change[at]) : -total[at] - shift[at];
      total[at] += shift[at] += change[at];
      largest = std::max(largest, std::abs(shift[at]));
    }
    shift_margin_ += largest * 0x1p-50 * static_cast<double>(nodes_.size());
    add(tables_[index], nodes[index], beliefs[index]);
  }
}

void RelaxedTables::eliminate(size_t place) {
  const std::span<Node> nodes(&nodes_[first_node_[place]],
                              first_node_[place + 1] - first_node_[place]);
  if (tables_.size() < nodes.size()) tables_.resize(nodes.size());
  for (size_t index = 0; index < nodes.size(); ++index) fill(tables_[index], nodes[index]);
  if (nodes.size() > 1) match(nodes);
  for (size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    const size_t states = network_.size_of(order_[place]), length = node.size / states;
    const std::span<double> first = slice(tables_[index], 0, length);
    node.message.entries.assign(first.begin(), first.end());
    for (size_t state = 1; state < states; ++state)
      add_powers(node.message.entries, slice(tables_[index], state, length), node.weight);
    node.context = LogTable();
    meter_.charge(20 + node.size / 4);
  }
}

void RelaxedTables::spread(size_t place) {
  for (uint32_t index = first_node_[place]; index < first_node_[place + 1]; ++index) {
    const Node& node = nodes_[index];
    if (!node.children.empty()) fill(tables_[0], node);
    for (uint32_t child_index : node.children) {
      Node& child = nodes_[child_index];
      Factor<double> belief = child.message;
      marginalise(belief, tables_[0], node);
      const double scale = node.weight > 0 && child.weight > 0 ? child.weight / node.weight : 1;
      for (size_t at = 0; at < belief.entries.size(); ++at) {
        const double message = child.message.entries[at];
        belief.entries[at] = is_log_zero(message) ? 0 : scale * belief.entries[at] - message;
      }
      child.context = std::move(belief.entries);
    }
  }
}

bool RelaxedTables::tighten(uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  if (passes_ > 0 && eliminated_ == order_.size()) {
    to_spread_ = std::exchange(eliminated_, 0);
    shift_margin_ = 0;
  }
  for (; to_spread_ > 0; spread(--to_spread_))
    if (meter_.reached(until)) return false;
  for (; eliminated_ < order_.size(); eliminate(eliminated_++))
    if (meter_.reached(until)) return false;
  double bound = 0;
  for (const Node& node : nodes_) bound += node.message.scope.empty() ? node.message.entries[0] : 0;
  for (const auto& factor : network_.logs) bound += factor.scope.empty() ? factor.entries[0] : 0;
  if (passes_++ > 0 && bound > log_bound_) step_ /= 2;
  log_bound_ = bound;
  return true;
}

States RelaxedTables::decode() const {
  States states(network_.num_vars());
  for (size_t place = order_.size(); place-- > 0;) {
    const uint32_t var = order_[place];
    // Where every state is ruled out, the one that fewest tables rule out is the best to repair.
    uint32_t best = 0;
    double best_value = -INFINITY;
    for (uint32_t& state = states[var]; state < network_.size_of(var); ++state) {
      double value = 0;
      for (const Node& node : bucket(var)) {
        for (uint32_t index : node.factors) value += network_.entry(network_.logs[index], states);
        for (uint32_t index : node.children) value += network_.entry(nodes_[index].message, states);
        meter_.charge(4 * (node.factors.size() + node.children.size()));
      }
      if (value > best_value) best_value = value, best = state;
    }
    states[var] = best;
  }
  return states;
}

}  // namespace satcount
