#include "network/junction.hpp"

#include "bit_parallel/chance.hpp"

namespace satcount {

namespace {

constexpr size_t block_entries = 512;
constexpr int64_t widest_spread = 900;

bool is_nothing(double number) { return number == 0; }
bool is_nothing(const WideFloat& number) { return number.is_zero(); }
double as_double(double number) { return number; }
double as_double(const WideFloat& number) {
  return std::ldexp(number.mantissa(),
                    static_cast<int>(std::clamp<int64_t>(number.exponent(), -2000, 2000)));
}

}  // namespace

// Where a table has the entries of a block of assignments, and how it moves from block to block.
struct Cursor {
  std::vector<size_t> offsets{0}, strides;
  size_t base = 0;

  Cursor(const Network& network, const std::vector<uint32_t>& scope,
         std::span<const uint32_t> inner, std::span<const uint32_t> outer) {
    const auto stride_of = [&](uint32_t var) -> size_t {
      size_t stride = 1;
      for (size_t place = scope.size(); place-- > 0; stride *= network.size_of(scope[place]))
        if (scope[place] == var) return stride;
      return 0;
    };
    for (uint32_t var : inner) {
      const size_t before = offsets.size(), stride = stride_of(var);
      offsets.resize(before * network.size_of(var));
      for (size_t at = before; at < offsets.size(); ++at)
        offsets[at] = offsets[at - before] + stride;
    }
    for (uint32_t var : outer) strides.push_back(stride_of(var));
  }
};

template <class Number>
Junction<Number>::Junction(const Network& network, Plan plan, bool keeps_tables, uint64_t seed,
                           Meter& meter)
    : network_(network),
      plan_(std::move(plan)),
      keeps_tables_(keeps_tables),
      random_(seed),
      meter_(meter) {}

template <class Number>
Factor<Number> Junction<Number>::zeros(std::vector<uint32_t> scope) const {
  size_t size = 1;
  for (uint32_t var : scope) size *= network_.size_of(var);
  Table table{std::move(scope), {}};
  grow(table.entries, size, Number(), meter_);
  return table;
}

template <class Number>
void Junction<Number>::combine(const Plan::Step& step, std::span<const Table* const> inputs,
                               std::span<Table> outputs) {
  std::vector<uint32_t> vars{step.var};
  vars.insert(vars.end(), step.rest.rbegin(), step.rest.rend());
  size_t num_inner = 0, size = 1;
  while (num_inner < vars.size() && size < block_entries)
    size *= network_.size_of(vars[num_inner++]);
  const auto inner = std::span(vars).first(num_inner), outer = std::span(vars).subspan(num_inner);
  std::vector<Cursor> cursors;
  for (const Table* input : inputs) cursors.emplace_back(network_, input->scope, inner, outer);
  for (const Table& output : outputs) cursors.emplace_back(network_, output.scope, inner, outer);

  // The tables that are the same in every block are multiplied once.
  std::vector<Number> fixed(size, 1), block(size);
  std::vector<size_t> moving;
  const auto multiply = [&](std::vector<Number>& product, size_t index) {
    const Number* entries = inputs[index]->entries.data() + cursors[index].base;
    const size_t* offsets = cursors[index].offsets.data();
    for (size_t at = 0; at < size; ++at) product[at] *= entries[offsets[at]];
  };
  for (size_t index = 0; index < inputs.size(); ++index)
    if (std::ranges::any_of(cursors[index].strides, std::identity())) {
      moving.push_back(index);
    } else {
      multiply(fixed, index);
    }
  for (std::vector<size_t> states(outer.size());;) {
    block = fixed;
    for (size_t index : moving) multiply(block, index);
    for (size_t index = 0; index < outputs.size(); ++index) {
      const Cursor& cursor = cursors[inputs.size() + index];
      Number* entries = outputs[index].entries.data() + cursor.base;
      for (size_t at = 0; at < size; ++at) entries[cursor.offsets[at]] += block[at];
    }
    meter_.charge(20 + size * (cursors.size() + 2) / 8);
    size_t place = 0;
    for (; place < outer.size() && ++states[place] == network_.size_of(outer[place]); ++place) {
      for (Cursor& cursor : cursors) cursor.base -= (states[place] - 1) * cursor.strides[place];
      states[place] = 0;
    }
    if (place == outer.size()) return;
    for (Cursor& cursor : cursors) cursor.base += cursor.strides[place];
  }
}

template <class Number>
void Junction<Number>::store(Table table) {
  int64_t spread = 0;
  if constexpr (std::is_same_v<Number, double>) {
    double least = INFINITY, most = 0;
    for (double entry : table.entries) {
      most = std::max(most, entry);
      least = std::min(least, entry == 0 ? INFINITY : entry);
    }
    meter_.charge(table.entries.size() / 8);
    if (most > 0) {
      const int shift = std::ilogb(most) + 1;
      const double factor = std::ldexp(1, -shift);
      for (double& entry : table.entries) entry *= factor;
      scale_ *= WideFloat(1, shift);
      spread = shift - std::ilogb(least);
    }
  }
  if (table.scope.empty()) scale_ *= table.entries[0];
  tables_.push_back(std::move(table));
  spreads_.push_back(spread);
}

template <class Number>
std::optional<WideFloat> Junction<Number>::sum() {
  for (const auto& factor : network_.factors) {
    Table table{factor.scope, {}};
    for (const WideFloat& entry : factor.entries) {
      if constexpr (std::is_same_v<Number, double>) {
        if (std::abs(entry.exponent()) > widest_spread) return std::nullopt;
        table.entries.push_back(as_double(entry));
      } else {
        table.entries.push_back(entry);
      }
    }
    store(std::move(table));
  }
  for (const Plan::Step& step : plan_.steps) {
    std::vector<const Table*> inputs;
    int64_t spread = 0;
    for (size_t input : step.inputs) {
      inputs.push_back(&tables_[input]);
      spread += spreads_[input];
    }
    if (spread > widest_spread) return std::nullopt;
    Table result = zeros(step.rest);
    combine(step, inputs, {&result, 1});
    roundings_ += static_cast<double>(network_.size_of(step.var));
    for (size_t input : step.inputs)
      if (!keeps_tables_) tables_[input] = Table();
    store(std::move(result));
  }
  roundings_ += static_cast<double>(tables_.size());
  return scale_;
}

// A step's product, times what comes back to it, is in proportion to the chances of its variables.
// What it passes back to an earlier step is those chances over what that step gave.
template <class Number>
std::vector<std::vector<double>> Junction<Number>::marginals() {
  const size_t first_result = network_.factors.size();
  std::vector<std::vector<double>> shares(network_.states.size(), {1});
  std::vector<Table> back(plan_.steps.size());
  for (size_t index = plan_.steps.size(); index-- > 0;) {
    const Plan::Step& step = plan_.steps[index];
    const Table returned = std::move(back[index]);
    std::vector<const Table*> inputs;
    std::vector<Table> outputs{zeros({step.var})};
    if (!step.rest.empty()) inputs.push_back(&returned);
    for (size_t input : step.inputs) {
      inputs.push_back(&tables_[input]);
      if (input >= first_result) outputs.push_back(zeros(tables_[input].scope));
    }
    combine(step, inputs, outputs);
    const Number total =
        std::accumulate(outputs[0].entries.begin(), outputs[0].entries.end(), Number());
    shares[step.var].clear();
    for (const Number& entry : outputs[0].entries)
      shares[step.var].push_back(as_double(entry / total));
    auto output = outputs.begin();
    for (size_t input : step.inputs) {
      if (input < first_result) continue;
      Table& table = back[input - first_result] = std::move(*++output);
      for (size_t at = 0; at < table.entries.size(); ++at)
        if (const Number& given = tables_[input].entries[at]; !is_nothing(given))
          table.entries[at] = table.entries[at] / total / given;
      meter_.charge(table.entries.size() / 4);
    }
  }
  return shares;
}

template <class Number>
uint32_t Junction<Number>::draw_state(const Plan::Step& step, const std::vector<uint32_t>& drawn) {
  std::vector<Number> weights(network_.size_of(step.var), 1);
  for (size_t input : step.inputs) {
    size_t base = 0, stride = 0;
    for (uint32_t var : tables_[input].scope) {
      base = base * network_.size_of(var) + (var == step.var ? 0 : drawn[var]);
      stride = var == step.var ? 1 : stride * network_.size_of(var);
    }
    for (size_t state = 0; state < weights.size(); ++state)
      weights[state] *= tables_[input].entries[base + state * stride];
    meter_.charge(weights.size() + tables_[input].scope.size());
  }
  // Each state in turn takes over from those before it. A coin on the rarer side keeps the relative
  // accuracy of a tiny chance, which a comparison with one uniform number would lose.
  uint32_t chosen = 0;
  WideFloat before;
  for (uint32_t state = 0; state < weights.size(); ++state) {
    if (is_nothing(weights[state])) continue;
    const WideFloat own = weights[state];
    if (before.is_zero() || Chance(own, before).draw_one(random_)) chosen = state;
    before += own;
  }
  return chosen;
}

template <class Number>
std::vector<int32_t> Junction<Number>::draw(size_t how_many, const std::vector<int32_t>& firsts) {
  std::vector<int32_t> rows;
  std::vector<uint32_t> drawn(network_.states.size());
  while (how_many-- > 0) {
    for (size_t index = plan_.steps.size(); index-- > 0;)
      drawn[plan_.steps[index].var] = draw_state(plan_.steps[index], drawn);
    for (size_t var = 0; var < drawn.size(); ++var) {
      const int32_t chosen =
          firsts.at(var) + static_cast<int32_t>(network_.states[var][drawn[var]]);
      for (int32_t name = firsts[var]; name < firsts.at(var + 1); ++name)
        rows.push_back(name == chosen ? name : -name);
    }
    meter_.charge(1 + drawn.size());
  }
  return rows;
}

template class Junction<double>;
template class Junction<WideFloat>;

}  // namespace satcount
