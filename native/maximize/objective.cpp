#include "maximize/objective.hpp"

#include <numeric>

#include "base/union_find.hpp"
#include "network/junction.hpp"

namespace satcount {

Objective::Objective(const ChoiceNetwork& network, double most_ticks_a_part, Meter& meter)
    : network_(network), meter_(meter), local_(network.num_vars()) {
  for (uint8_t kind : network.kinds) is_fixed_.push_back(kind == ChoiceNetwork::chosen);
  std::vector<uint32_t> all(network.logs.size());
  std::iota(all.begin(), all.end(), 0u);
  for (auto pending = parts_of(all); !pending.empty();) {
    Term term = term_of(std::move(pending.back()), most_ticks_a_part);
    pending.pop_back();
    if (term.vars.size() <= 1 || term.plan.ticks <= most_ticks_a_part) {
      terms_.push_back(std::move(term));
      continue;
    }
    fix_some(term, most_ticks_a_part);
    for (auto& part : parts_of(term.factors)) pending.push_back(std::move(part));
  }
}

std::vector<std::vector<uint32_t>> Objective::parts_of(std::span<const uint32_t> factors) {
  UnionFind sets(factors.size());
  std::unordered_map<uint32_t, uint32_t> first_holder;
  for (uint32_t place = 0; place < factors.size(); ++place, meter_.charge(30))
    for (uint32_t var : network_.logs[factors[place]].scope)
      if (!is_fixed_[var]) sets.unite(first_holder.try_emplace(var, place).first->second, place);
  std::vector<std::vector<uint32_t>> parts(factors.size());
  for (uint32_t place = 0; place < factors.size(); ++place)
    parts[sets.find(place)].push_back(factors[place]);
  std::erase_if(parts, [](const auto& part) { return part.empty(); });
  return parts;
}

Objective::Term Objective::term_of(std::vector<uint32_t> factors, double most_ticks) {
  Term term;
  term.factors = std::move(factors);
  for (uint32_t index : term.factors)
    for (uint32_t var : network_.logs[index].scope)
      (is_fixed_[var] ? term.context : term.vars).push_back(var);
  for (auto* list : {&term.context, &term.vars}) {
    std::ranges::sort(*list);
    list->erase(std::ranges::unique(*list).begin(), list->end());
  }
  if (term.vars.empty()) return term;
  for (uint32_t var : term.vars) {
    local_[var] = static_cast<uint32_t>(term.own.states.size());
    term.own.states.push_back(network_.network.states[var]);
  }
  for (uint32_t index : term.factors) {
    auto& scope = term.own.factors.emplace_back().scope;
    for (uint32_t var : network_.logs[index].scope)
      if (!is_fixed_[var]) scope.push_back(local_[var]);
  }
  Planner planner(term.own, meter_);
  planner.improve(0);
  if (const double ticks = planner.best().ticks; ticks > 1e5)
    planner.improve(static_cast<uint64_t>(std::min(ticks, most_ticks) / 2));
  term.plan = planner.best();
  return term;
}

// Takes the variable of the most expensive steps, until the plan would be cheap enough without it.
void Objective::fix_some(const Term& term, double most_ticks) {
  is_exact_ = false;
  if (term.plan.steps.empty()) {  // It was too wide even to plan, so every fourth variable goes.
    for (size_t place = 0; place < term.vars.size(); place += 4) is_fixed_[term.vars[place]] = true;
    return;
  }
  for (double ticks = term.plan.ticks, before = 0; ticks > most_ticks;) {
    std::vector<double> shares(term.vars.size());
    double total = 0;
    for (const Plan::Step& step : term.plan.steps) {
      double size = 1;
      for (uint32_t var : step.rest)
        size *= is_fixed_[term.vars[var]] ? 1 : static_cast<double>(term.own.size_of(var));
      for (uint32_t var : step.rest) shares[var] += is_fixed_[term.vars[var]] ? 0 : size;
      total += size;
      meter_.charge(2 * step.rest.size());
    }
    if (before > 0 && (ticks *= total / before) <= most_ticks) return;
    const auto heaviest = std::ranges::max_element(shares);
    is_fixed_[term.vars[static_cast<size_t>(heaviest - shares.begin())]] = true;
    if (*heaviest == 0) return;
    before = total;
  }
}

Hash Objective::key_of(size_t salt, std::span<const uint32_t> vars, const States& states) const {
  const auto random = [](uint64_t x) { return Hash{mix64(mix64(x) + 1), mix64(mix64(~x) ^ x)}; };
  Hash key = random(salt | uint64_t{1} << 63);
  for (uint32_t var : vars) key += random(uint64_t{var} << 32 | states[var]);
  meter_.charge(2 + vars.size() / 2);
  return key;
}

double Objective::sum(Term& term, const States& states) {
  std::vector<size_t> offsets;
  for (size_t place = 0; place < term.factors.size(); ++place) {
    const Factor<WideFloat>& factor = network_.network.factors[term.factors[place]];
    offsets.assign(1, 0);
    size_t stride = 1, base = 0;
    for (size_t at = factor.scope.size(); at-- > 0; stride *= network_.size_of(factor.scope[at])) {
      const uint32_t var = factor.scope[at];
      if (is_fixed_[var]) base += stride * states[var];
      const size_t before = offsets.size();
      for (size_t index = 0; !is_fixed_[var] && index < before * (network_.size_of(var) - 1);
           ++index)
        offsets.push_back(offsets[index] + stride);
    }
    auto& entries = term.own.factors[place].entries;
    entries.clear();
    for (size_t offset : offsets) entries.push_back(factor.entries[base + offset]);
    meter_.charge(40 + offsets.size());
  }
  std::optional<WideFloat> total = Junction<double>(term.own, term.plan, false, 0, meter_).sum();
  if (!total) total = Junction<WideFloat>(term.own, term.plan, false, 0, meter_).sum();
  meter_.charge(100 * term.vars.size());
  return total->is_zero() ? log_zero : total->log2();
}

double Objective::log_value(size_t index, const States& states) {
  constexpr size_t most_sums = 1 << 20;
  Term& term = terms_[index];
  meter_.charge(1 + term.context.size() / 2);
  if (term.vars.empty()) return network_.entry(network_.logs[term.factors[0]], states);
  const Hash key = key_of(index, term.context, states);
  if (const double* found = sums_.find(key)) return *found;
  const double value = sum(term, states);
  sums_.store(key, value, most_sums);
  return value;
}

double Objective::log_value(const States& states) {
  double total = 0;
  for (size_t index = 0; index < terms_.size(); ++index) total += log_value(index, states);
  return total;
}

States Objective::improved(States states, uint64_t budget, uint64_t seed) {
  // In bits. A term of zero costs more than any other, but leaves the others their say.
  constexpr double zero_penalty = -1e5, hottest = 1;
  std::vector<std::vector<uint32_t>> terms_of(network_.num_vars());
  std::vector<uint32_t> movable;
  std::vector<double> values, tried;
  for (uint32_t index = 0; index < terms_.size(); ++index) {
    values.push_back(std::max(log_value(index, states), zero_penalty));
    for (uint32_t var : terms_[index].context) {
      if (terms_of[var].empty()) movable.push_back(var);
      terms_of[var].push_back(index);
    }
  }
  Random random(seed);
  States best = states;
  double above_best = 0;
  for (const uint64_t until = meter_.after(budget); !movable.empty() && !meter_.reached(until);) {
    // The last third of the time only climbs.
    const double left = static_cast<double>(until - meter_.ticks()) / static_cast<double>(budget);
    const double temperature = hottest * std::max(0.0, 1.5 * left - 0.5);
    const uint32_t var = movable[random.below(movable.size())], before = states[var];
    const size_t size = network_.size_of(var);
    states[var] = static_cast<uint32_t>((before + 1 + random.below(size - 1)) % size);
    double gain = 0;
    tried.clear();
    for (uint32_t index : terms_of[var])
      gain += tried.emplace_back(std::max(log_value(index, states), zero_penalty)) - values[index];
    meter_.charge(10);
    if (gain < 0 && gain < temperature * std::log2(random.unit() + 1e-300)) {
      states[var] = before;
      continue;
    }
    for (size_t place = 0; place < tried.size(); ++place)
      values[terms_of[var][place]] = tried[place];
    if ((above_best += gain) <= 1e-9) continue;
    above_best = 0, best = states;
    meter_.charge(states.size() / 16);
  }
  return best;
}

}  // namespace satcount
