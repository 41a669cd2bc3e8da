#include "relax/mini_buckets.hpp"

#include <algorithm>
#include <numeric>

namespace satcount {

namespace {

using Scope = std::vector<Var>;

// In bits, for each table. It covers the rounding of the sums, and of the sampler's chances.
constexpr double margin = 1e-8;

uint32_t bits_of(std::span<const Var> some, const Scope& scope) {
  uint32_t bits = 0;
  for (Var var : some) bits |= 1u << (std::ranges::find(scope, var) - scope.begin());
  return bits;
}

double raised(double logarithm) { return logarithm + 1e-12 * std::abs(logarithm); }

}  // namespace

Problem with_short_clauses(const Problem& problem, Meter& meter) {
  Problem result = problem;
  result.clauses.clear();
  for (Lits clause : problem.clauses) {
    std::vector<Lit> rest(clause.begin(), clause.end());
    while (rest.size() > MiniBuckets::longest_clause) {
      const Lit gate = positive(result.num_vars());
      const Lits inputs = Lits(rest).last(MiniBuckets::longest_clause - 1);
      const bool is_hidden = std::ranges::any_of(
          inputs, [&](Lit lit) { return result.vars[lit.var()].role == Role::hidden; });
      result.vars.push_back({.role = is_hidden ? Role::hidden : Role::defined});
      for (Lit input : inputs) result.clauses.add({~input, gate});
      for (Lit input : inputs) result.clauses.push(input);
      result.clauses.add({~gate});
      rest.resize(rest.size() - inputs.size());
      rest.push_back(gate);
    }
    result.clauses.add(rest);
    meter.charge(4 + 2 * clause.size());
  }
  return result;
}

MiniBuckets::MiniBuckets(const Problem& problem, std::span<const Var> order, uint32_t width,
                         Meter& meter)
    : meter_(meter), problem_(problem) {
  std::vector<Var> position(problem.num_vars());
  Var next = 0;
  for (bool is_hidden : {true, false})
    for (Var var : order)
      if (var < problem.num_vars() && (problem.vars[var].role == Role::hidden) == is_hidden)
        problem_.vars[position[var] = next++] = problem.vars[var];
  for (ClauseList* list : {&problem_.clauses, &problem_.implied})
    list->rename([&](Lit lit) { return Lit(position[lit.var()], lit.negative()); });
  for (const Variable& variable : problem_.vars)
    for (bool is_negative : {false, true})
      weights_.push_back(
          variable.is_weighted() ? problem.weights[variable.weight].of(is_negative).to_float() : 1);

  std::vector<std::vector<uint32_t>> clauses(next), children(next);
  for (uint32_t index = 0; index < problem_.clauses.size() && !problem.unsatisfiable; ++index)
    clauses[std::ranges::min(problem_.clauses[index], {}, &Lit::var).var()].push_back(index);
  for (Var var = 0; var < next; ++var) {
    partition(var, clauses[var], children[var], std::clamp(width, longest_clause, 28u));
    for (uint32_t index = first_node_[var]; index < nodes_.size(); ++index)
      if (const Scope& scope = nodes_[index].scope; scope.size() > 1)
        children[scope.end()[-2]].push_back(index);
  }
}

// The widest factors first, each into the mini-bucket that it widens least.
void MiniBuckets::partition(Var var, std::vector<uint32_t>& clauses,
                            std::vector<uint32_t>& children, uint32_t width) {
  struct Factor {
    Scope scope;
    uint32_t index;
    bool is_clause;
  };
  std::vector<Factor> factors;
  for (uint32_t index : children)
    factors.push_back({{nodes_[index].scope.begin(), nodes_[index].scope.end() - 1}, index, false});
  for (uint32_t index : clauses) {
    Scope& scope = factors.emplace_back(Factor{{}, index, true}).scope;
    for (Lit lit : problem_.clauses[index]) scope.push_back(lit.var());
    std::ranges::sort(scope, std::greater());
  }
  std::ranges::stable_sort(factors, std::greater(),
                           [](const Factor& factor) { return factor.scope.size(); });

  constexpr size_t most_tried = 64, most_common = 8;
  const size_t first = nodes_.size();
  nodes_.emplace_back().scope = {var};
  Scope joined, best_scope;
  for (const Factor& factor : factors) {
    size_t best = nodes_.size(), least_growth = width;
    best_scope = factor.scope;
    for (size_t index = std::max(first + most_tried, nodes_.size()) - most_tried;
         index < nodes_.size(); ++index) {
      joined.clear();
      std::ranges::set_union(nodes_[index].scope, factor.scope, std::back_inserter(joined),
                             std::greater());
      meter_.charge(4 + joined.size() / 2);
      if (joined.size() > width || joined.size() - nodes_[index].scope.size() >= least_growth)
        continue;
      least_growth = joined.size() - nodes_[best = index].scope.size();
      best_scope = joined;
    }
    Node& node = best < nodes_.size() ? nodes_[best] : nodes_.emplace_back();
    node.scope = best_scope;
    (factor.is_clause ? node.clauses : node.children).push_back(factor.index);
  }
  first_node_.push_back(static_cast<uint32_t>(nodes_.size()));

  const std::span<Node> bucket = std::span(nodes_).subspan(first);
  Scope common = bucket[0].scope;
  for (const Node& node : bucket)
    std::erase_if(common, [&](Var member) {
      return std::ranges::find(node.scope, member) == node.scope.end();
    });
  if (common.size() > most_common) common.erase(common.begin(), common.end() - most_common);
  for (Node& node : bucket) {
    node.weight =
        problem_.vars[var].role == Role::hidden ? 0 : 1 / static_cast<double>(bucket.size());
    node.common = bits_of(common, node.scope);
    if (bucket.size() > 1 && node.weight > 0) node.shift.resize(size_t{1} << common.size());
    for (uint32_t index : node.children)
      nodes_[index].in_parent =
          bits_of(std::span(nodes_[index].scope).first(nodes_[index].scope.size() - 1), node.scope);
    const auto size = static_cast<double>(size_t{1} << node.scope.size());
    entries_ += size;
    ticks_a_pass_ += (size + 64) * static_cast<double>(8 + node.children.size()) / 4;
  }
}

// The first mini-bucket has the variable's weights.
void MiniBuckets::fill(LogTable& table, const Node& node, bool is_first) {
  const Var var = node.scope.back();
  const size_t half = size_t{1} << (node.scope.size() - 1);
  table.clear();
  grow(table, half, is_first ? raised(log_weight(negative(var))) : 0, meter_);
  grow(table, 2 * half, is_first ? raised(log_weight(positive(var))) : 0, meter_);
  for (uint32_t index : node.children) {
    add_to(table, nodes_[index].message, nodes_[index].in_parent);
    meter_.charge(8 + half / 4);
  }
  if (!node.shift.empty()) add_to(table, node.shift, node.common);
  for (uint32_t index : node.clauses) {
    uint32_t fixed = 0, values = 0;
    for (Lit lit : problem_.clauses[index]) {
      const Var member = lit.var();
      fixed |= bits_of({&member, 1}, node.scope);
      if (lit.negative()) values |= bits_of({&member, 1}, node.scope);
    }
    rule_out(table, fixed, values);
    meter_.charge(8 + (half >> problem_.clauses[index].size()) / 4);
  }
}

// Shifts each table towards the weighted geometric mean of the marginals on the common variables,
// and moves weight to the mini-buckets in which the variable has the least entropy.
void MiniBuckets::match(std::span<Node> nodes) {
  const size_t size = nodes[0].shift.size();
  // Marginals near zero would ask for huge shifts, and the passes would then swing.
  const double floor = 0.02 / std::sqrt(static_cast<double>(size));
  std::vector<LogTable> marginals(nodes.size(), LogTable(size));
  std::vector<double> entropies(nodes.size());
  LogTable mean(size), total(size);
  double mean_entropy = 0;
  for (size_t index = 0; index < nodes.size(); ++index) {
    const Node& node = nodes[index];
    const size_t half = tables_[index].size() / 2;
    beliefs_ = tables_[index];
    for (size_t entry = 0; entry < node.context.size(); ++entry) {
      beliefs_[entry] += node.context[entry];
      beliefs_[half + entry] += node.context[entry];
    }
    to_relative_numbers(beliefs_, 1 / node.weight);
    sum_into(marginals[index], beliefs_, node.common);
    const double mass = std::accumulate(marginals[index].begin(), marginals[index].end(), 0.0);
    for (size_t entry = 0; entry < half; ++entry) {
      const double no = beliefs_[entry], yes = beliefs_[half + entry];
      if (std::min(no, yes) > 1e-9 * mass / static_cast<double>(half))
        entropies[index] +=
            ((no + yes) * rough_log2(no + yes) - no * rough_log2(no) - yes * rough_log2(yes)) /
            mass;
    }
    mean_entropy += node.weight * entropies[index];
    for (size_t entry = 0; entry < size; ++entry)
      mean[entry] += node.weight *
                     (marginals[index][entry] = std::log2(marginals[index][entry] / mass + floor));
    meter_.charge(30 + 4 * size + 2 * half);
  }

  double total_weight = 0;
  for (size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    LogTable& change = marginals[index];
    for (size_t entry = 0; entry < size; ++entry) {
      // The last takes up the rounding of the others.
      change[entry] = index + 1 < nodes.size() ? step_ * node.weight * (mean[entry] - change[entry])
                                               : -total[entry] - node.shift[entry];
      total[entry] += node.shift[entry] += change[entry];
    }
    add_to(tables_[index], change, node.common);
    if (passes_ > 0)
      node.weight =
          std::max(1e-3, node.weight * std::exp2(step_ * (mean_entropy - entropies[index])));
    total_weight += node.weight;
  }
  for (Node& node : nodes) node.weight /= total_weight;
}

void MiniBuckets::eliminate(Var var) {
  const std::span<Node> nodes(&nodes_[first_node_[var]], first_node_[var + 1] - first_node_[var]);
  if (tables_.size() < nodes.size()) tables_.resize(nodes.size());
  for (size_t index = 0; index < nodes.size(); ++index)
    fill(tables_[index], nodes[index], index == 0);
  if (!nodes[0].shift.empty()) match(nodes);
  for (size_t index = 0; index < nodes.size(); ++index) {
    Node& node = nodes[index];
    const size_t half = tables_[index].size() / 2;
    const double *no = tables_[index].data(), *yes = no + half;
    node.context = {};
    grow(node.message, half, 0.0, meter_);
    power_sums(node.message, no, yes, node.weight);
    const double largest = std::ranges::max(node.message);
    for (double& entry : node.message) entry = raised(entry - largest);
    log_scale_ = raised(log_scale_ + raised(largest) + margin);
    if (node.weight > 0) grow(node.odds, half, 0.0, meter_);
    for (size_t entry = 0; entry < node.odds.size(); ++entry)
      node.odds[entry] = (yes[entry] - no[entry]) / node.weight;
    meter_.charge(30 + half);
  }
}

// A node's context arrives as the marginal of the rest of its scope, and is left as the logarithm
// that turns its table into that marginal.
void MiniBuckets::spread_marginals(Var var) {
  for (uint32_t index = first_node_[var]; index < first_node_[var + 1]; ++index) {
    Node& node = nodes_[index];
    if (node.weight == 0) continue;
    const size_t half = node.odds.size();
    if (node.context.empty()) node.context.assign(1, 1.0);
    beliefs_.resize(2 * half);
    for (size_t entry = 0; entry < half; ++entry) {
      beliefs_[entry] = std::min(-node.odds[entry], 0.0);
      beliefs_[half + entry] = std::min(node.odds[entry], 0.0);
    }
    to_relative_numbers(beliefs_, 1);
    for (size_t entry = 0; entry < half; ++entry) {
      const double share = node.context[entry] / (beliefs_[entry] + beliefs_[half + entry]);
      beliefs_[entry] *= share;
      beliefs_[half + entry] *= share;
      const double message = is_log_zero(node.message[entry]) ? 0 : node.message[entry];
      node.context[entry] = node.weight * rough_log2(node.context[entry] + 1e-60) - message;
    }
    meter_.charge(30 + half);
    for (uint32_t child : node.children) {
      if (nodes_[child].weight == 0) continue;
      grow(nodes_[child].context, nodes_[child].message.size(), 0.0, meter_);
      sum_into(nodes_[child].context, beliefs_, nodes_[child].in_parent);
      meter_.charge(8 + half / 2);
    }
  }
}

bool MiniBuckets::tighten(uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  const Var size = problem_.num_vars();
  if (passes_ > 0 && eliminated_ == size) {
    to_spread_ = size;
    log_scale_ = eliminated_ = 0;
  }
  for (; to_spread_ > 0; spread_marginals(--to_spread_))
    if (meter_.reached(until)) return false;
  for (; eliminated_ < size; eliminate(eliminated_++))
    if (meter_.reached(until)) return false;
  if (passes_ > 0 && log_scale_ > log_bound_) step_ /= 2;
  log_bound_ = problem_.unsatisfiable ? log_zero : log_scale_;
  ++passes_;
  return true;
}

}  // namespace satcount
