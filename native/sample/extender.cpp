#include "sample/extender.hpp"

#include <stdexcept>

#include "simplify/passes.hpp"

namespace satcount {

Extender::Extender(const Problem& whole, std::span<const int32_t> counted,
                   const Problem& simplified, uint64_t seed, Meter& meter)
    : meter_(meter),
      whole_(whole),
      random_(seed),
      counted_(counted.begin(), counted.end()),
      support_(whole.with_role(Role::support)) {
  for (Var var : support_) columns_.push_back({whole.vars[var].name, var, {}});
  for (int32_t literal : whole.fixed)
    columns_.push_back(
        {static_cast<uint32_t>(std::abs(literal)), no_var, Chance(literal > 0, literal < 0)});
  for (const Variable& variable : whole.released)
    columns_.push_back({variable.name, no_var, chance_of(whole, variable)});
  std::ranges::sort(columns_, {}, &Column::name);
  meter.charge(20 * columns_.size());
  grow(values_, whole.num_vars(), {}, meter);

  std::vector<std::optional<Chance>> chances(whole.num_vars());
  for (Var var : support_) chances[var].emplace();
  const auto find = [&](uint32_t name) {
    meter.charge(10);
    return var_of(static_cast<int32_t>(name));
  };
  for (const Variable& variable : simplified.released)
    if (const Var var = find(variable.name); var != no_var)
      chances[var] = chance_of(simplified, variable);
  for (Var var : simplified.with_role(Role::support))
    if (const Var own = find(simplified.vars[var].name); own != no_var) chances[own].reset();
  bool has_determined = false;
  for (uint32_t name : simplified.determined)
    if (const Var var = find(name); var != no_var) {
      chances[var].reset();
      has_determined = true;
    }
  // Propagation alone may not find these again.
  for (int32_t literal : simplified.fixed)
    if (const Var var = find(static_cast<uint32_t>(std::abs(literal))); var != no_var)
      chances[var] = Chance(literal > 0, literal < 0);
  for (Var var : support_)
    if (chances[var]) free_.emplace_back(var, *chances[var]);

  if (!has_determined) return;
  Problem blasted = whole;
  blast_rows(blasted, meter);
  propagator_.emplace(std::move(blasted.clauses), blasted.num_vars(), meter);
}

Var Extender::var_of(int32_t literal) const {
  const auto name = static_cast<uint32_t>(std::abs(literal));
  const auto found = std::ranges::lower_bound(columns_, name, {}, &Column::name);
  return found != columns_.end() && found->name == name ? found->var : no_var;
}

Lanes Extender::toss(const Chance& chance) {
  meter_.charge(4);
  return chance.draw([&](uint32_t) { return random_lanes(random_); });
}

void Extender::give(Var var, const Lanes& values) {
  given_.push_back(var);
  values_.at(var) = values;
}

void Extender::take_parts(std::span<const std::span<const int32_t>> parts, size_t how_many) {
  for (std::span<const int32_t> rows : parts) {
    const size_t width = rows.size() / how_many;
    std::vector<std::pair<size_t, Var>> columns;
    // A part may also have a variable that only carries a weight. The others determine it.
    for (size_t column = 0; column < width; ++column)
      if (const Var var = var_of(rows[column]); var != no_var) {
        columns.emplace_back(column, var);
        give(var, {});
      }
    for (size_t lane = 0; lane < how_many; ++lane) {
      for (const auto& [column, var] : columns)
        values_[var].words[lane / 64] |= uint64_t{rows[lane * width + column] > 0} << lane % 64;
      meter_.charge(1 + width / 2);
    }
  }
}

void Extender::read_propagated(const Lanes& lanes) {
  for (Var var : support_)
    values_[var] = (values_[var] & ~lanes) | (propagator_->where(positive(var)) & lanes);
  meter_.charge(3 * support_.size());
}

void Extender::solve_lane(size_t lane) {
  if (!solver_) load_into(solver_.emplace(whole_.num_vars(), meter_), whole_);
  std::vector<Lit> assumptions;
  for (Var var : given_) assumptions.emplace_back(var, !test_bit(values_[var].words, lane));
  if (solver_->solve(assumptions) != Status::satisfiable)
    throw std::logic_error("a sample does not extend to a model");
  for (Var var : support_)
    if (solver_->is_true(positive(var)) != test_bit(values_[var].words, lane))
      flip_bit(values_[var].words, lane);
  meter_.charge(support_.size());
}

void Extender::determine(const Lanes& lanes) {
  propagator_->reset(lanes);
  for (Var var : given_) {
    propagator_->assign(positive(var), values_[var] & lanes);
    propagator_->assign(negative(var), ~values_[var] & lanes);
  }
  propagator_->propagate();
  Lanes open = lanes & ~propagator_->alive();
  for (Var var : support_) open |= propagator_->unassigned(var);
  read_propagated(lanes & ~open);
  if (!open.any()) return;

  // The values that propagation leaves open are often the same in most samples.
  const size_t first = open.first();
  solve_lane(first);
  clear_bit(open.words, first);
  if (open.popcount() > 8) {
    std::vector<Lit> phases;
    for (Var var = 0; var < whole_.num_vars(); ++var) phases.push_back(solver_->true_literal(var));
    propagator_->guess(phases);
    read_propagated(open & propagator_->alive());
    open &= ~propagator_->alive();
  }
  for_each_bit(open.words, [&](size_t lane) { solve_lane(lane); });
}

Rows Extender::write(size_t how_many) {
  constexpr size_t block_size = 128;  // of columns, which stay in the processor's cache
  const size_t width = counted_.size();
  Rows rows;
  grow(rows, how_many * width, 0, meter_);
  std::vector<Lanes> block(block_size);
  auto special = columns_.begin();
  for (size_t first = 0; first < width; first += block_size) {
    const std::span<const int32_t> names =
        std::span(counted_).subspan(first, std::min(block_size, width - first));
    for (size_t index = 0; index < names.size(); ++index) {
      while (special != columns_.end() && special->name < static_cast<uint32_t>(names[index]))
        ++special;
      if (special == columns_.end() || special->name != static_cast<uint32_t>(names[index])) {
        block[index] = toss({});
        continue;
      }
      block[index] = special->var == no_var ? toss(special->chance) : values_[special->var];
    }
    for (size_t lane = 0; lane < how_many; ++lane)
      for (size_t index = 0; index < names.size(); ++index)
        rows[lane * width + first + index] =
            names[index] * (2 * test_bit(block[index].words, lane) - 1);
    meter_.charge(how_many * names.size() / 4);
  }
  return rows;
}

Rows Extender::extend(std::span<const std::span<const int32_t>> parts, size_t how_many) {
  if (how_many == 0 || how_many > Lanes::count) throw std::invalid_argument("not a batch's size");
  given_.clear();
  take_parts(parts, how_many);
  for (const auto& [var, chance] : free_) give(var, toss(chance));
  if (propagator_) determine(Lanes::range(0, how_many));
  return write(how_many);
}

}  // namespace satcount
