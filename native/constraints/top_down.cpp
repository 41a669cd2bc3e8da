#include "constraints/top_down.hpp"

#include <numeric>

#include "base/groups.hpp"

namespace satcount {

TopDown::TopDown(const Csp& csp, std::vector<Var> order, Meter& meter)
    : DiagramBuilder(meter),
      csp_(csp),
      order_(std::move(order)),
      position_(order_.size()),
      ruled_out_(order_.size(), no_field),
      log_growth_(order_.size() + 1),
      actions_(order_.size()) {
  diagram_.is_empty = csp.unsatisfiable;
  is_projected_ = csp.is_projected;
  for (uint32_t index = 0; index < order_.size(); ++index) position_[order_[index]] = index;
  last_effect_ = position_;
  const Nogoods nogoods(csp, meter);
  const std::vector<uint8_t> is_in_clique = plan_cliques(nogoods);
  for (const Csp::Clause& clause : csp.clauses)
    if (const auto pair = nogoods.pair_of(clause); !pair || !is_in_clique[pair->first])
      plan_clause(clause);
  for (const Field& field : fields_) {
    const double bits = field.width == 1 ? 1 : std::log2(std::exp2(field.width) - 1);
    log_growth_[field.first + 1] += bits;
    log_growth_[field.last + 1] -= bits;
  }
  for (const Csp::Sum& sum : csp.sums) plan_sum(sum);
  place_fields();
  bound_layers();
}

uint32_t TopDown::add_field(uint32_t first, uint32_t last, size_t width) {
  fields_.push_back({first, last, static_cast<uint32_t>(width)});
  return static_cast<uint32_t>(fields_.size() - 1);
}

uint32_t TopDown::ruled_out_field(Var var, uint32_t from) {
  uint32_t& field = ruled_out_[var];
  if (field == no_field) field = add_field(from, position_[var], csp_.num_values(var));
  fields_[field].first = std::min(fields_[field].first, from);
  return field;
}

// Returns, by value, whether a single bit stands for all its nogoods.
std::vector<uint8_t> TopDown::plan_cliques(const Nogoods& nogoods) {
  const size_t size = nogoods.var_of.size();
  const Groups<uint32_t> members(size, [&](auto&& emit) {
    for (uint32_t value = 0; value < size; ++value) emit(nogoods.component[value], value);
  });
  std::vector<size_t> num_pairs(size);
  for (auto [one, other] : nogoods.pairs) ++num_pairs[nogoods.component[one]];
  std::vector<uint8_t> is_in_clique(size);
  for (size_t component = 0; component < size; ++component) {
    const std::span<const uint32_t> values = members[component];
    if (values.size() < 3 || num_pairs[component] < values.size() * (values.size() - 1) / 2)
      continue;
    const auto layer_of = [&](uint32_t value) { return position_[nogoods.var_of[value]]; };
    const auto [first, last] = std::ranges::minmax(values, {}, layer_of);
    const uint32_t field = add_field(layer_of(first), layer_of(last), 1);
    for (uint32_t value : values) {
      const Var var = nogoods.var_of[value];
      const ValueSet own = ValueSet{1} << (value - nogoods.first_value[var]);
      actions_[position_[var]].settings.push_back({field, own, 1, true});
      last_effect_[var] = std::max(last_effect_[var], layer_of(last));
      is_in_clique[value] = true;
    }
  }
  return is_in_clique;
}

void TopDown::plan_clause(Csp::Clause clause) {
  meter_.charge(10 + 4 * clause.size());
  std::ranges::sort(clause, {}, [&](const Csp::Choice& choice) { return position_[choice.var]; });
  const Csp::Choice last = clause.back();
  clause.pop_back();
  const uint32_t first = position_[clause[0].var], decisive = position_[clause.back().var];
  const uint32_t domain = ruled_out_field(last.var, decisive);
  const ValueSet others = csp_.all_values(last.var) & ~last.values;
  for (const auto [var, values] : clause)
    last_effect_[var] = std::max(last_effect_[var], position_[last.var]);
  if (clause.size() == 1)
    return actions_[first].settings.push_back({domain, ~clause[0].values, others});
  const uint32_t field = add_field(first, decisive, 1);
  for (const auto [var, values] : clause)
    actions_[position_[var]].settings.push_back({field, values, 1});
  actions_[decisive].last_chances.push_back({field, domain, others});
}

void TopDown::plan_sum(const Csp::Sum& sum) {
  std::vector<std::pair<uint32_t, const std::vector<int64_t>*>> terms;
  int64_t rest = 0, placed = 0, step = 0;
  for (const auto& [var, weights] : sum.terms) {
    terms.emplace_back(position_[var], &weights);
    rest += std::ranges::max(weights);
  }
  meter_.charge(30 * terms.size());
  std::ranges::sort(terms);
  const auto width = std::bit_width(static_cast<uint64_t>(std::max<int64_t>(sum.most, 1)));
  const uint32_t field = add_field(terms[0].first, terms.back().first, width);
  double log_states = 0, log_choices = 0;
  for (const auto& [layer, weights] : terms) {
    placed += std::ranges::max(*weights);
    rest -= std::ranges::max(*weights);
    actions_[layer].additions.push_back({field, &sum, weights, rest});
    last_effect_[order_[layer]] = std::max(last_effect_[order_[layer]], terms.back().first);

    for (int64_t weight : *weights) step = std::gcd(step, weight);
    const int64_t low = std::max<int64_t>(0, sum.least - rest), high = std::min(sum.most, placed);
    const int64_t merged = std::max<int64_t>(0, std::min(high, sum.most - rest) - sum.least);
    const int64_t states = sum.is_parity ? 2 : std::max<int64_t>(0, high - low - merged) / step + 1;
    log_choices += std::log2(static_cast<double>(weights->size()));
    const double now = rest ? std::min(std::log2(static_cast<double>(states)), log_choices) : 0;
    log_growth_[layer + 1] += now - std::exchange(log_states, now);
  }
}

// A field takes the first room that is free during its layers.
void TopDown::place_fields() {
  const Groups<uint32_t> starting(order_.size(), [&](auto&& emit) {
    for (uint32_t index = 0; index < fields_.size(); ++index) emit(fields_[index].first, index);
  });
  std::vector<uint64_t> used(1);
  const auto fits = [&](Field& field) {
    uint64_t starts = ~used[field.word];
    for (uint32_t bit = 1; bit < field.width && starts; ++bit) starts &= ~used[field.word] >> bit;
    field.shift = static_cast<uint32_t>(std::countr_zero(starts));
    return starts != 0;
  };
  constexpr size_t most_tried = 64;
  for (size_t layer = 0; layer < order_.size(); ++layer) {
    for (uint32_t index : starting[layer]) {
      Field& field = fields_[index];
      field.word = static_cast<uint32_t>(std::max(used.size(), most_tried) - most_tried);
      while (!fits(field))
        if (++field.word == used.size()) used.push_back(0);
      used[field.word] |= field.mask();
      actions_[field.last].ending.push_back(index);
      meter_.charge(10 + std::min(used.size(), most_tried) / 2);
    }
    for (uint32_t index : actions_[layer].ending)
      used[fields_[index].word] &= ~fields_[index].mask();
  }
  words_ = used.size();
}

// A layer has no more states than its fields have values, or the variables that still matter.
void TopDown::bound_layers() {
  std::vector<double> ending(order_.size());
  double by_fields = 0, by_variables = 0;
  for (size_t layer = 0; layer < order_.size(); ++layer) {
    const Var var = order_[layer];
    by_fields += log_growth_[layer];
    outlook_.push_back({std::min(by_fields, by_variables), csp_.num_values(var)});
    const double bits = std::log2(static_cast<double>(csp_.num_values(var)));
    ending[last_effect_[var]] += bits;
    by_variables += bits - ending[layer];
  }
}

std::vector<Label> TopDown::start_layer(size_t index) {
  const Var var = order_[index];
  const size_t size = csp_.num_values(var);
  current_ = &actions_[index];
  forbidden_.assign(size * words_, 0);
  set_.assign(size * words_, 0);
  kept_.assign(words_, ~uint64_t{0});
  state_.resize(words_);
  for (size_t value = 0; value < size && ruled_out_[var] != no_field; ++value) {
    const Field& own = fields_[ruled_out_[var]];
    forbidden_[value * words_ + own.word] |= uint64_t{1} << (own.shift + value);
  }
  std::vector<uint32_t> narrowed;
  for (const Setting& setting : current_->settings) {
    const Field& field = fields_[setting.field];
    const ValueSet values = setting.when & csp_.all_values(var);
    for_each_bit({&values, 1}, [&](uint32_t value) {
      set_[value * words_ + field.word] |= setting.bits << field.shift;
      if (setting.is_exclusive) forbidden_[value * words_ + field.word] |= field.mask();
    });
    if (field.width > 1) narrowed.push_back(setting.field);
  }
  for (const LastChance& chance : current_->last_chances) narrowed.push_back(chance.field);
  std::ranges::sort(narrowed);
  narrowed.erase(std::unique(narrowed.begin(), narrowed.end()), narrowed.end());
  domains_.clear();
  for (uint32_t field : narrowed) domains_.push_back(fields_[field]);
  for (uint32_t field : current_->ending) kept_[fields_[field].word] &= ~fields_[field].mask();
  meter_.charge(size * words_ + 8 * current_->settings.size());
  return csp_.labels[var];
}

// False if no solution is left.
bool TopDown::finish_state(size_t value) {
  for (const Addition& addition : current_->additions) {
    const Field& field = fields_[addition.field];
    const Csp::Sum& sum = *addition.sum;
    uint64_t& word = state_[field.word];
    int64_t total = static_cast<int64_t>((word & field.mask()) >> field.shift);
    total += (*addition.weights)[value];
    if (sum.is_parity) {
      if ((total &= 1) != sum.least && !addition.rest) return false;
    } else {
      if (total > sum.most || total + addition.rest < sum.least) return false;
      if (total + addition.rest <= sum.most) total = std::min(total, sum.least);
    }
    word = (word & ~field.mask()) | static_cast<uint64_t>(total) << field.shift;
  }
  for (const LastChance& chance : current_->last_chances) {
    const Field &clause = fields_[chance.clause_field], &domain = fields_[chance.field];
    if (!(state_[clause.word] >> clause.shift & 1))
      state_[domain.word] |= chance.bits << domain.shift;
  }
  return std::ranges::all_of(
      domains_, [&](const Field& domain) { return ~state_[domain.word] & domain.mask(); });
}

void TopDown::expand(const uint64_t* state) {
  const size_t words = words_, size = set_.size() / words;
  const size_t checks =
      current_->additions.size() + current_->last_chances.size() + domains_.size();
  for (size_t value = 0; value < size; ++value) {
    uint64_t clashes = 0;
    for (size_t word = 0; word < words; ++word)
      clashes |= state[word] & forbidden_[value * words + word];
    if (clashes) continue;
    for (size_t word = 0; word < words; ++word)
      state_[word] = state[word] | set_[value * words + word];
    if (checks && (meter_.charge(checks / 3), !finish_state(value))) continue;
    for (size_t word = 0; word < words; ++word) state_[word] &= kept_[word];
    add_edge(value, state_.data());
  }
}

}  // namespace satcount
