#include "count/buckets.hpp"

#include <algorithm>
#include <limits>

#include "base/bits.hpp"

namespace satcount {

namespace {

constexpr size_t widest = 30, block_bits = 8;
constexpr size_t entries_a_tick = 8;
constexpr int exponent_reach = 1000;

uint32_t bit_of(std::span<const Var> scope, Var var) {
  return 1u << (std::ranges::find(scope, var) - scope.begin());
}

SATCOUNT_WIDE void multiply_block(double* target, const double* source, const uint32_t* offsets,
                                  size_t size) {
  for (size_t index = 0; index < size; ++index) target[index] *= source[offsets[index]];
}

// `factor` is over those bits of the table's index that `shared` has.
void multiply(std::span<double> table, std::span<const double> factor, uint32_t shared,
              Meter& meter) {
  const auto index_in_factor = [shared](size_t index) {
    uint32_t packed = 0;
    for (uint32_t rest = shared, bit = 1; rest; rest &= rest - 1, bit *= 2)
      packed |= index & rest & (0 - rest) ? bit : 0;
    return packed;
  };
  const size_t block = std::min(table.size(), size_t{1} << block_bits);
  uint32_t offsets[size_t{1} << block_bits] = {0};
  for (size_t known = 1; known < block; known *= 2) {
    const uint32_t step = index_in_factor(known);
    for (size_t index = 0; index < known; ++index) offsets[known + index] = offsets[index] + step;
  }
  for (size_t first = 0; first < table.size(); first += block) {
    multiply_block(&table[first], &factor[index_in_factor(first)], offsets, block);
    meter.charge(2 + block / entries_a_tick);
  }
}

void falsify(std::span<double> table, std::span<const Var> scope, Lits clause, Meter& meter) {
  uint32_t fixed = 0, falsifying = 0;
  for (Lit lit : clause) {
    fixed |= bit_of(scope, lit.var());
    if (lit.negative()) falsifying |= bit_of(scope, lit.var());
  }
  const uint32_t run = fixed & (0 - fixed);
  const uint32_t open = static_cast<uint32_t>(table.size() - run) & ~fixed;
  uint32_t subset = 0;
  do std::fill_n(&table[subset | falsifying], run, 0.0);
  while ((subset = (subset - open) & open) != 0);
  meter.charge(4 + (table.size() >> clause.size()) / entries_a_tick);
}

// The least and the greatest of the entries that are not zero. Positive doubles are ordered like
// their bits, and whole numbers let the loop use vectors.
SATCOUNT_WIDE std::pair<double, double> extremes(const double* table, size_t size) {
  constexpr int64_t most = std::numeric_limits<int64_t>::max();
  int64_t least = most - 1, greatest = 0;
  for (size_t index = 0; index < size; ++index) {
    const auto bits = std::bit_cast<int64_t>(table[index]);
    least = std::min(least, (bits - 1) & most);
    greatest = std::max(greatest, bits);
  }
  return {std::bit_cast<double>(least + 1), std::bit_cast<double>(greatest)};
}

int64_t exponents_apart(const WideFloat& first, const WideFloat& second) {
  return first.is_zero() || second.is_zero() ? 0 : std::abs(first.exponent() - second.exponent());
}

}  // namespace

Buckets::Buckets(const Problem& problem, std::span<const Var> order, Meter& meter)
    : meter_(meter), clauses_(problem.clauses) {
  std::vector<Var> position(problem.num_vars());
  for (Var var : order) {
    if (var >= problem.num_vars()) continue;
    position[var] = static_cast<Var>(buckets_.size());
    Bucket& bucket = buckets_.emplace_back();
    if (!problem.vars[var].is_weighted()) continue;
    bucket.positive = problem.weights[problem.vars[var].weight].positive.to_float();
    bucket.negative = problem.weights[problem.vars[var].weight].negative.to_float();
  }
  clauses_.rename([&](Lit lit) { return Lit(position[lit.var()], lit.negative()); });
  ticks_ = std::numeric_limits<double>::infinity();
  if (problem.unsatisfiable) return;
  for (uint32_t index = 0; index < clauses_.size(); ++index)
    buckets_[std::ranges::min(clauses_[index], {}, &Lit::var).var()].clauses.push_back(index);
  meter.charge(2 * clauses_.num_literals());

  double entries = 0, held = 0;
  for (Var var = 0; var < buckets_.size(); ++var) {
    Bucket& bucket = buckets_[var];
    std::vector<Var>& scope = bucket.scope;
    scope.push_back(var);
    double passes = 3 + static_cast<double>(bucket.children.size());
    for (uint32_t index : bucket.clauses) {
      for (Lit lit : clauses_[index]) scope.push_back(lit.var());
      passes += std::exp2(-static_cast<double>(clauses_[index].size()));
    }
    meter.charge(10 + 4 * scope.size());
    std::ranges::sort(scope, std::greater());
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    if (scope.size() > widest) return;

    const auto size = static_cast<double>(size_t{1} << scope.size());
    entries += passes * (size + 100);
    peak_bytes_ = std::max(peak_bytes_, sizeof(double) * (held + 1.5 * size));
    held += size / 2;
    for (uint32_t child : bucket.children) held -= 1u << (buckets_[child].scope.size() - 1);
    if (scope.size() == 1) continue;
    Bucket& parent = buckets_[scope.end()[-2]];
    parent.children.push_back(var);
    parent.scope.insert(parent.scope.end(), scope.begin(), scope.end() - 1);
  }
  ticks_ = entries / entries_a_tick;
}

std::vector<double> Buckets::product_in(const Bucket& bucket) {
  std::vector<double> table;
  grow(table, size_t{1} << bucket.scope.size(), 1.0, meter_);
  for (uint32_t index : bucket.children) {
    Bucket& child = buckets_[index];
    uint32_t shared = 0;
    for (Var var : std::span(child.scope).first(child.scope.size() - 1))
      shared |= bit_of(bucket.scope, var);
    multiply(table, std::exchange(child.table, {}), shared, meter_);
  }
  for (uint32_t index : bucket.clauses) falsify(table, bucket.scope, clauses_[index], meter_);
  return table;
}

// Whatever the table is scaled by goes into `total`. Powers of two scale it without rounding.
void Buckets::sum_out(Bucket& bucket, std::vector<double> table, WideFloat& total) {
  const int64_t shift = std::max(bucket.positive, bucket.negative).exponent();
  const auto scaled = [&](const WideFloat& weight) {
    return weight.is_zero()
               ? 0
               : std::ldexp(weight.mantissa(), static_cast<int>(weight.exponent() - shift));
  };
  const double yes = scaled(bucket.positive), no = scaled(bucket.negative);
  const size_t half = table.size() / 2;
  for (size_t index = 0; index < half; ++index)
    table[index] = no * table[index] + yes * table[half + index];
  meter_.charge(table.size() / entries_a_tick);

  const auto [least, greatest] = extremes(table.data(), half);
  if (greatest == 0) {
    total = 0;
    return;
  }
  const int top = std::ilogb(greatest);
  const double scale = std::ldexp(1.0, -top);
  bucket.table.assign(table.begin(), table.begin() + static_cast<ptrdiff_t>(half));
  for (double& entry : bucket.table) entry *= scale;
  bucket.least_exponent = std::ilogb(least) - top;
  total *= WideFloat(bucket.scope.size() == 1 ? bucket.table[0] : 1, shift + top);
  meter_.charge(table.size() / entries_a_tick);
}

std::optional<WideFloat> Buckets::sum() {
  if (std::isinf(ticks_)) return std::nullopt;
  WideFloat total = 1;
  for (Bucket& bucket : buckets_) {
    // This bounds the spread of the entries at every step, so none can underflow or overflow.
    int64_t spread = exponents_apart(bucket.positive, bucket.negative) + 2;
    for (uint32_t child : bucket.children) spread += 1 - buckets_[child].least_exponent;
    if (spread > exponent_reach) return std::nullopt;
    sum_out(bucket, product_in(bucket), total);
    if (total.is_zero()) break;
  }
  return total;
}

}  // namespace satcount
