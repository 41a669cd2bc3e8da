#include "constraints/matchings.hpp"

#include <map>
#include <numeric>
#include <set>
#include <unordered_map>

#include "base/check.hpp"

namespace satcount {

namespace {

double log_factorial(size_t size) {
  double total = 0;
  for (size_t factor = 2; factor <= size; ++factor) total += std::log2(static_cast<double>(factor));
  return total;
}

// On the matchings of variables with at most these degrees into so many symbols.
double log_matchings(std::span<const size_t> degrees, size_t symbols) {
  if (symbols < degrees.size() || std::ranges::min(degrees) == 0) return 0;
  const size_t spare = symbols - degrees.size();
  // Each spare symbol is matched to a further variable that may take any symbol.
  double bregman =
      log_factorial(symbols) * static_cast<double>(spare) / static_cast<double>(symbols) -
      log_factorial(spare);
  double plain = 0;
  for (size_t degree : degrees) {
    bregman += log_factorial(degree) / static_cast<double>(degree);
    plain += std::log2(static_cast<double>(degree));
  }
  return std::min(bregman, plain);
}

}  // namespace

Matchings::Matchings(const Csp& csp, std::span<const int32_t> literals,
                     std::span<const double> weights, Meter& meter)
    : csp_(csp), nogoods_(csp, meter) {
  find_groups(meter);
  choose_rounds(meter);
  log_bound_ = log_matchings_ += 1e-9 * (1 + log_matchings_);

  double all = 1e-9;
  for (const Group& round : rounds_) {
    can_draw_ &= round.size() == 1 || symbols_of(round).size() <= most_symbols;
    for (Var var : round) {
      const double bits = std::log2(static_cast<double>(csp.num_values(var)));
      all += bits;
      covered_share_ += round.size() > 2 ? bits : 0;
    }
  }
  covered_share_ /= all;

  std::unordered_map<int32_t, double> listed;
  for (size_t index = 0; index < literals.size(); ++index) listed[literals[index]] = weights[index];
  for (const std::vector<Label>& labels : csp.labels) {
    std::vector<WideFloat> own(labels.size(), 1);
    for (size_t value = 0; value < labels.size(); ++value)
      for (int32_t literal : labels[value])
        if (const auto entry = listed.find(literal); entry != listed.end())
          own[value] *= entry->second;
    meter.charge(4 * labels.size() * labels[0].size());
    WideFloat heaviest = *std::max_element(own.begin(), own.end());
    if (heaviest.is_zero()) heaviest = 1;
    log_bound_ += heaviest.log2();
    for (const WideFloat& weight : own) {
      const WideFloat share = weight / heaviest;
      // The products of a round's shares must not underflow.
      can_draw_ &= share.exponent() > -45;
      weights_.push_back(
          std::ldexp(share.mantissa(), static_cast<int>(std::max<int64_t>(share.exponent(), -99))));
    }
  }
  clauses_of_ = Groups<uint32_t>(csp.num_vars(), [&](auto&& emit) {
    for (uint32_t index = 0; index < csp.clauses.size(); ++index)
      if (csp.clauses[index].size() == 2)
        for (const Csp::Choice& choice : csp.clauses[index]) emit(choice.var, index);
  });
}

std::vector<uint32_t> Matchings::symbols_of(const Group& group) const {
  std::vector<uint32_t> symbols;
  for (Var var : group)
    for (uint32_t value = nogoods_.first_value[var]; value < nogoods_.first_value[var + 1]; ++value)
      symbols.push_back(nogoods_.component[value]);
  std::ranges::sort(symbols);
  symbols.erase(std::unique(symbols.begin(), symbols.end()), symbols.end());
  return symbols;
}

// Two variables differ if each symbol that they share is a nogood. A group is a clique of those.
void Matchings::find_groups(Meter& meter) {
  std::vector<std::vector<uint32_t>> symbols;
  for (Var var = 0; var < csp_.num_vars(); ++var) symbols.push_back(symbols_of({var}));
  const auto is_plain = [&](Var var) { return symbols[var].size() == csp_.num_values(var); };
  const auto num_shared = [&](Var one, Var other) {
    meter.charge(4 + symbols[one].size());
    return static_cast<size_t>(std::ranges::count_if(symbols[one], [&](uint32_t symbol) {
      return std::ranges::binary_search(symbols[other], symbol);
    }));
  };
  std::map<std::pair<Var, Var>, size_t> num_nogoods;
  for (auto [one, other] : nogoods_.pairs)
    if (is_plain(nogoods_.var_of[one]) && is_plain(nogoods_.var_of[other]))
      ++num_nogoods[{nogoods_.var_of[one], nogoods_.var_of[other]}];
  meter.charge(10 * nogoods_.pairs.size());
  std::vector<std::set<Var>> rivals(csp_.num_vars());
  for (const auto& [pair, size] : num_nogoods)
    if (size == num_shared(pair.first, pair.second))
      rivals[pair.first].insert(pair.second), rivals[pair.second].insert(pair.first);

  std::vector<std::set<Var>> uncovered = rivals;
  for (Var var = 0; var < csp_.num_vars(); ++var)
    while (!uncovered[var].empty()) {
      Group group;
      // Those that may still join, each with the number of members that it shares a symbol with.
      std::map<Var, size_t> candidates;
      for (Var start : {var, *uncovered[var].begin()})
        for (Var rival : rivals[start]) candidates[rival];
      const auto join = [&](Var member) {
        group.push_back(member);
        meter.charge(8 * candidates.size());
        for (auto& [other, links] : candidates) links += rivals[member].contains(other);
        std::erase_if(candidates, [&](const auto& entry) {
          return !rivals[member].contains(entry.first) && num_shared(member, entry.first) > 0;
        });
      };
      join(var);
      join(*uncovered[var].begin());
      while (!candidates.empty())
        join(std::ranges::max_element(candidates, {}, [](auto entry) {
               return entry.second;
             })->first);
      for (Var member : group)
        for (Var other : group) uncovered[member].erase(other);
      std::ranges::sort(group);
      num_symbols_.push_back(symbols_of(group).size());
      groups_.push_back(std::move(group));
    }
  groups_of_ = Groups<uint32_t>(csp_.num_vars(), [&](auto&& emit) {
    for (uint32_t index = 0; index < groups_.size(); ++index)
      for (Var var : groups_[index]) emit(var, index);
  });
}

// Each round is what is left of the next group in this order.
std::pair<double, std::vector<Matchings::Group>> Matchings::cut_into_rounds(
    std::span<const uint32_t> order, Meter& meter) const {
  std::vector<uint8_t> is_placed(csp_.num_vars());
  std::vector<size_t> unused = num_symbols_, degrees;
  std::pair<double, std::vector<Group>> result;
  const auto place = [&](Group round, size_t symbols) {
    degrees.clear();
    for (Var var : round) {
      degrees.push_back(csp_.num_values(var));
      for (uint32_t group : groups_of_[size_t{var}])
        degrees.back() = std::min(degrees.back(), unused[group]);
    }
    meter.charge(round.size() * (20 + 4 * symbols));
    result.first += log_matchings(degrees, std::min(symbols, symbols_of(round).size()));
    for (Var var : result.second.emplace_back(std::move(round))) {
      is_placed[var] = true;
      for (uint32_t group : groups_of_[size_t{var}]) unused[group] -= unused[group] > 0;
    }
  };
  for (uint32_t group : order) {
    Group rest = groups_[group];
    meter.charge(5 + rest.size());
    std::erase_if(rest, [&](Var var) { return is_placed[var]; });
    if (rest.size() > 1) place(std::move(rest), unused[group]);
  }
  for (Var var = 0; var < csp_.num_vars(); ++var)
    if (!is_placed[var]) place({var}, csp_.num_values(var));
  return result;
}

// It starts from a family of groups that share no variable, and then moves single groups.
void Matchings::choose_rounds(Meter& meter) {
  constexpr uint64_t budget = 4'000'000;
  constexpr size_t most_families = 8;
  const uint64_t until = meter.after(budget);
  std::vector<uint32_t> best, order(groups_.size());
  const auto try_order = [&] {
    auto [bound, rounds] = cut_into_rounds(order, meter);
    if (!best.empty() && bound > log_matchings_) return;
    best = order, log_matchings_ = bound, rounds_ = std::move(rounds);
  };
  std::iota(order.begin(), order.end(), 0u);
  std::ranges::stable_sort(order, std::greater(), [&](uint32_t at) { return groups_[at].size(); });
  for (size_t family = 0; family < most_families && (family == 0 || !meter.reached(until));
       ++family) {
    std::vector<uint8_t> is_taken(csp_.num_vars());
    std::vector<uint32_t> disjoint, others;
    for (uint32_t group : order) {
      const bool overlaps =
          std::ranges::any_of(groups_[group], [&](Var var) { return is_taken[var]; });
      (overlaps ? others : disjoint).push_back(group);
      for (Var var : groups_[group]) is_taken[var] |= !overlaps;
    }
    std::ranges::copy(others, std::ranges::copy(disjoint, order.begin()).out);
    try_order();
    std::rotate(order.begin(), order.begin() + std::ssize(disjoint), order.end());
  }
  Random random(1);
  for (size_t moves = 2 * best.size() * best.size(); moves > 0 && !meter.reached(until); --moves) {
    order = best;
    const auto from = order.begin() + static_cast<ptrdiff_t>(random.below(order.size()));
    const uint32_t moved = *from;
    order.erase(from);
    order.insert(order.begin() + static_cast<ptrdiff_t>(random.below(best.size())), moved);
    try_order();
  }
}

MatchingSampler::MatchingSampler(const Matchings& matchings, uint64_t seed, Meter& meter)
    : matchings_(matchings),
      csp_(matchings.csp_),
      meter_(meter),
      random_(seed),
      domains_(csp_.num_vars()),
      column_of_(matchings.weights_.size()) {
  if (!matchings.can_draw()) throw std::invalid_argument("these groups cannot be sampled");
  const Nogoods& nogoods = matchings.nogoods_;
  size_t widest = 0;
  for (const std::vector<Var>& round : matchings.rounds_) {
    if (round.size() == 1) continue;
    const std::vector<uint32_t> symbols = matchings.symbols_of(round);
    widest = std::max(widest, symbols.size());
    for (Var var : round)
      for (uint32_t value = nogoods.first_value[var]; value < nogoods.first_value[var + 1]; ++value)
        column_of_[value] = static_cast<uint8_t>(
            std::ranges::lower_bound(symbols, nogoods.component[value]) - symbols.begin());
  }
  grow(ways_, size_t{1} << widest, 0, meter);
}

void MatchingSampler::assign(Var var, uint32_t value) {
  const ValueSet own = domains_[var] = ValueSet{1} << value;
  for (uint32_t index : matchings_.clauses_of_[size_t{var}]) {
    const Csp::Clause& clause = csp_.clauses[index];
    const bool is_second = clause[1].var == var;
    if (!(clause[is_second].values & own))
      domains_[clause[!is_second].var] &= clause[!is_second].values;
  }
  meter_.charge(2 + matchings_.clauses_of_[size_t{var}].size() / 2);
}

// Returns the weight of all the round's matchings.
double MatchingSampler::draw_round(const std::vector<Var>& round) {
  const auto for_each_value = [&](Var var, ValueSet domain, auto&& visit) {
    const uint32_t first = matchings_.nogoods_.first_value[var];
    for_each_bit({&domain, 1}, [&](uint32_t value) {
      visit(value, 1u << column_of_[first + value], matchings_.weights_[first + value]);
    });
  };
  // One of the offers is taken, each in proportion to its weight.
  double total = 0;
  const auto is_taken = [&](double weight) {
    return weight > 0 && random_.unit() * (total += weight) <= weight;
  };
  if (round.size() == 1) {
    uint32_t chosen = 0;
    for_each_value(round[0], domains_[round[0]], [&](uint32_t value, uint32_t, double weight) {
      if (is_taken(weight)) chosen = value;
    });
    if (total > 0) assign(round[0], chosen);
    return total;
  }

  std::vector<ValueSet> domains;
  subsets_.assign(1, 0);
  ways_[0] = 1;
  size_t first = 0;
  for (Var var : round) {
    const size_t end = subsets_.size();
    domains.push_back(domains_[var]);
    meter_.charge((end - first) * (2 + static_cast<size_t>(std::popcount(domains.back()))) / 3);
    for (; first < end; ++first) {
      const uint32_t subset = subsets_[first];
      for_each_value(var, domains.back(), [&](uint32_t, uint32_t column, double weight) {
        if (subset & column || weight == 0) return;
        if (ways_[subset | column] == 0) subsets_.push_back(subset | column);
        ways_[subset | column] += ways_[subset] * weight;
      });
    }
  }
  uint32_t used = 0;
  for (uint32_t subset : std::span(subsets_).subspan(first))
    if (is_taken(ways_[subset])) used = subset;
  const double all = total;
  for (size_t index = round.size(); all > 0 && index-- > 0;) {
    std::pair<uint32_t, uint32_t> chosen;
    total = 0;
    for_each_value(round[index], domains[index], [&](uint32_t value, uint32_t column, double own) {
      if (used & column && is_taken(ways_[used ^ column] * own)) chosen = {value, column};
    });
    assign(round[index], chosen.first);
    used ^= chosen.second;
  }
  for (uint32_t subset : subsets_) ways_[subset] = 0;
  return all;
}

bool MatchingSampler::satisfies_the_rest() const {
  meter_.charge(domains_.size() + csp_.clauses.size());
  const auto holds = [&](const Csp::Choice& choice) {
    return (domains_[choice.var] & choice.values) != 0;
  };
  return std::ranges::count(domains_, ValueSet{0}) == 0 &&
         std::ranges::all_of(csp_.clauses,
                             [&](const auto& own) { return std::ranges::any_of(own, holds); }) &&
         std::ranges::all_of(csp_.sums, [&](const Csp::Sum& sum) {
           int64_t total = 0;
           for (const auto& [var, weights] : sum.terms)
             total += weights[static_cast<size_t>(std::countr_zero(domains_[var]))];
           meter_.charge(sum.terms.size());
           return sum.is_parity ? (total & 1) == sum.least
                                : sum.least <= total && total <= sum.most;
         });
}

// The draw's weight, as a share of the bound.
WideFloat MatchingSampler::draw() {
  ++draws_;
  for (Var var = 0; var < csp_.num_vars(); ++var) domains_[var] = csp_.all_values(var);
  meter_.charge(10 + csp_.num_vars());
  const double whole = std::floor(matchings_.log_matchings_);
  WideFloat share(std::exp2(whole - matchings_.log_matchings_), -static_cast<int64_t>(whole));
  for (const std::vector<Var>& round : matchings_.rounds_)
    if ((share *= draw_round(round)).is_zero()) return 0;
  if (!satisfies_the_rest()) return 0;
  SATCOUNT_CHECK(share.exponent() < 0);
  sum_ += share;
  sum_of_squares_ += share * share;
  return share;
}

bool MatchingSampler::run(uint64_t draws, uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); draws_ < draws && !meter_.reached(until);)
    draw();
  return draws_ >= draws;
}

bool MatchingSampler::fill(uint64_t wanted, uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); num_kept_ < wanted && !meter_.reached(until);) {
    if (const WideFloat share = draw(); !(WideFloat(random_.unit()) < share)) continue;
    const auto first = std::ssize(rows_);
    for (Var var = 0; var < csp_.num_vars(); ++var) {
      const Label& label = csp_.labels[var][static_cast<size_t>(std::countr_zero(domains_[var]))];
      rows_.insert(rows_.end(), label.begin(), label.end());
    }
    std::ranges::sort(rows_.begin() + first, rows_.end(), {},
                      [](int32_t x) { return std::abs(x); });
    ++num_kept_;
  }
  return num_kept_ >= wanted;
}

std::vector<int32_t> MatchingSampler::take() {
  num_kept_ = 0;
  return std::exchange(rows_, {});
}

}  // namespace satcount
