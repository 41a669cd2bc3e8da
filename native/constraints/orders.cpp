// Orders of a CSP's variables, under which few constraints are open at a time.

#include <map>
#include <numeric>
#include <queue>

#include "base/groups.hpp"
#include "constraints/top_down.hpp"

namespace satcount {

namespace {

using Order = std::vector<Var>;

// Each distinct scope, with about the bits of state that its constraints take.
class Hypergraph {
 public:
  Hypergraph(const Csp& csp, Meter& meter) : meter_(meter) {
    std::map<std::vector<Var>, double> bits;
    for (const Csp::Clause& clause : csp.clauses) {
      std::vector<Var> scope;
      for (const Csp::Choice& choice : clause) scope.push_back(choice.var);
      bits[std::move(scope)] = 1;
      meter.charge(20 + clause.size());
    }
    for (const Csp::Sum& sum : csp.sums) {
      std::vector<Var> scope;
      for (const auto& term : sum.terms) scope.push_back(term.first);
      const auto size = static_cast<double>(scope.size());
      bits[std::move(scope)] += std::min(size, std::log2(2 + static_cast<double>(sum.most)));
    }
    edges_.assign(bits.begin(), bits.end());
    edges_of_ = Groups<uint32_t>(csp.num_vars(), [&](auto&& emit) {
      for (uint32_t index = 0; index < edges_.size(); ++index)
        for (Var var : edges_[index].first) emit(var, index);
    });
  }

  // The next variable is the one that does most to close the open constraints, less a share of
  // those that it would open.
  Order greedy(Var start, double opening_share) const {
    const auto size = static_cast<Var>(edges_of_.size());
    std::vector<double> scores(size), pulls;
    std::vector<size_t> left;
    for (const auto& [scope, bits] : edges_) {
      left.push_back(scope.size());
      pulls.push_back(-opening_share * bits);
      for (Var var : scope) scores[var] += pulls.back();
    }
    if (start != no_var) scores[start] = 0;
    std::priority_queue<std::pair<double, int64_t>> queue;
    const auto offer = [&](Var var) { queue.emplace(scores[var], -int64_t{var}); };
    for (Var var = 0; var < size; ++var) offer(var);
    std::vector<uint8_t> is_placed(size);
    Order order;
    while (order.size() < size) {
      const auto [score, key] = queue.top();
      const auto var = static_cast<Var>(-key);
      queue.pop();
      meter_.charge(10);
      if (is_placed[var] || score != scores[var]) continue;
      is_placed[order.emplace_back(var)] = true;
      for (uint32_t index : edges_of_[size_t{var}]) {
        const auto& [scope, bits] = edges_[index];
        if (--left[index] == 0) continue;
        // Small changes wait, or a long constraint would take quadratic time.
        const double pull = bits / static_cast<double>(left[index]);
        if (pull < 1.2 * pulls[index]) continue;
        for (Var other : scope)
          if (!is_placed[other]) scores[other] += pull - pulls[index], offer(other);
        pulls[index] = pull;
        meter_.charge(4 * scope.size());
      }
    }
    return order;
  }

  // The user's own order, with each helper straight after the variables that define it.
  Order as_given(const Csp& csp) const {
    std::vector<Var> place(csp.num_vars());
    for (Var var = 0; var < csp.num_vars(); ++var) {
      Var latest = no_var;
      for (uint32_t index : edges_of_[size_t{var}]) {
        const std::vector<Var>& scope = edges_[index].first;
        if (!csp.labels[var][0].empty() || scope.back() != var) continue;
        for (Var input : std::span(scope).first(scope.size() - 1))
          latest = latest == no_var ? place[input] : std::max(latest, place[input]);
      }
      place[var] = std::min(var, latest);
    }
    Order order(csp.num_vars());
    std::iota(order.begin(), order.end(), 0u);
    std::ranges::stable_sort(order, {}, [&](Var var) { return place[var]; });
    return order;
  }

 private:
  Meter& meter_;
  std::vector<std::pair<std::vector<Var>, double>> edges_;
  Groups<uint32_t> edges_of_;
};

// High digits before low ones leave a comparison of long numbers with few states.
Order heaviest_first(const Csp& csp, Order order) {
  std::vector<int64_t> heaviest(csp.num_vars());
  for (const Csp::Sum& sum : csp.sums)
    for (const auto& [var, weights] : sum.terms)
      heaviest[var] = std::max(heaviest[var], std::ranges::max(weights));
  std::ranges::stable_sort(order, std::greater(), [&](Var var) { return heaviest[var]; });
  return order;
}

}  // namespace

std::vector<Order> promising_orders(const Csp& csp, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  const Hypergraph graph(csp, meter);
  std::vector<std::pair<double, Order>> found;
  const auto priced = [&](Order order) {
    const double ticks = TopDown(csp, order, meter).most_ticks();
    return std::pair(ticks, std::move(order));
  };
  const auto is_cheap = [&] { return std::ranges::min(found).first < static_cast<double>(budget); };
  found.push_back(priced(graph.as_given(csp)));
  if (!csp.sums.empty()) found.push_back(priced(heaviest_first(csp, found[0].second)));
  found.push_back(priced(graph.greedy(no_var, 0.5)));
  Random random(1);
  for (int tries = 0; tries < 64 && !meter.reached(until) && !is_cheap(); ++tries) {
    const auto start = static_cast<Var>(random.below(csp.num_vars()));
    found.back() = std::min(found.back(), priced(graph.greedy(start, random.unit())));
  }
  // With the hidden variables last, no sets of states arise. Otherwise there may be many.
  for (size_t index = 0, size = found.size(); index < size && csp.is_projected; ++index) {
    Order order = found[index].second;
    std::ranges::stable_partition(order, [&](Var var) { return !csp.labels[var][0].empty(); });
    found[index].first *= 30;
    found.push_back(priced(std::move(order)));
  }
  std::ranges::stable_sort(found, {}, [](const auto& entry) { return entry.first; });
  std::vector<Order> orders;
  for (auto& [ticks, order] : found)
    if (orders.size() < 3 && std::ranges::find(orders, order) == orders.end())
      orders.push_back(std::move(order));
  return orders;
}

}  // namespace satcount
