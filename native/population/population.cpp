#include "population/population.hpp"

#include <numbers>

namespace satcount {

namespace {

inline Lanes where_false(Lits clause, const std::vector<Lanes>& values) {
  Lanes all = Lanes::filled(true);
  for (Lit lit : clause) all &= values[lit.var()] ^ Lanes::filled(!lit.negative());
  return all;
}

// Adds 1 in the lanes of `carry`, but takes 1 away in those that are also in `down`.
inline void step_counter(std::span<Lanes> digits, Lanes carry, const Lanes& down) {
  for (Lanes& digit : digits) {
    const Lanes next = carry & (digit ^ down);
    digit ^= carry;
    carry = next;
  }
}

// Two literals of one group cannot both be true, and an exactly-one group has a true one.
bool is_implied(Lits clause, const ExclusiveGroup& group, const std::vector<Lit>& member) {
  const auto negated = static_cast<size_t>(
      std::ranges::count_if(clause, [&](Lit lit) { return member[lit.var()] != lit; }));
  return negated >= 2 ||
         (group.is_exactly_one && negated == 0 && clause.size() == group.literals.size());
}

}  // namespace

Population::Population(const Problem& problem, Meter& meter) : meter_(meter) {
  const std::vector<ExclusiveGroup> groups = exclusive_groups(problem, meter);
  std::vector<uint32_t> group_of(problem.num_vars());
  std::vector<Lit> member(problem.num_vars());
  for (const ExclusiveGroup& group : groups) {
    for (Lit lit : group.literals) group_of[lit.var()] = groups_.size(), member[lit.var()] = lit;
    add_group(problem, group);
  }
  for (Lits clause : problem.clauses) {
    const uint32_t first = group_of[clause[0].var()];
    const auto is_inside = [&](Lit lit) { return group_of[lit.var()] == first; };
    if (!std::ranges::all_of(clause, is_inside) || !is_implied(clause, groups[first], member))
      clauses_.add(clause);
    meter.charge(2 * clause.size());
  }
  clauses_of_ = Groups<uint32_t>(groups.size(), [&](auto&& emit) {
    std::vector<uint32_t> latest(groups.size(), UINT32_MAX);
    for (uint32_t index = 0; index < clauses_.size(); ++index) {
      for (Lit lit : clauses_[index])
        if (std::exchange(latest[group_of[lit.var()]], index) != index)
          emit(group_of[lit.var()], index);
      meter.charge(clauses_[index].size());
    }
  });
  energy_digits_ = static_cast<size_t>(std::bit_width(clauses_.size()));
  if (problem.unsatisfiable) log2_all_ = -INFINITY;
  grow(values_, problem.num_vars(), {}, meter);
  grow(proposed_, problem.num_vars(), {}, meter);
}

// Each value's weight is taken relative to that of making every literal false. No weight is 0,
// since loading has cut such models.
void Population::add_group(const Problem& problem, const ExclusiveGroup& group) {
  const Lits literals = group.literals;
  chances_.resize(chances_.size() + literals.size());
  WideFloat later = group.is_exactly_one ? 0 : 1;
  for (size_t index = literals.size(); index-- > 0;) {
    const WideFloat no = problem.weight_of(~literals[index]);
    const WideFloat odds = problem.weight_of(literals[index]) / no;
    chances_[groups_.num_literals() + index] = {odds, later};
    later += odds;
    log2_all_ += no.log2();
  }
  log2_all_ += later.log2();
  groups_.add(literals);
  meter_.charge(10 * literals.size());
}

SATCOUNT_WIDE void Population::propose(size_t group) {
  const Chance* chance = &chances_[groups_[group].data() - groups_.literals().data()];
  Lanes open = Lanes::filled(true);
  for (Lit lit : groups_[group]) {
    const Lanes drawn = open & (chance++)->draw([&](uint32_t) { return lane_random_.next(); });
    proposed_[lit.var()] = drawn ^ Lanes::filled(lit.negative());
    open ^= drawn;
  }
}

// The proposal follows the weights, so only the energy decides whether it is taken.
SATCOUNT_WIDE void Population::move(size_t group) {
  const size_t sign = static_cast<size_t>(std::bit_width(clauses_of_[group].size()));
  Lanes storage[most_digits];
  const std::span<Lanes> change(storage, sign + 1);
  for (uint32_t clause : clauses_of_[group]) {
    const Lanes before = where_false(clauses_[clause], values_);
    step_counter(change, before ^ where_false(clauses_[clause], proposed_), before);
  }
  Lanes taken = Lanes::filled(true);
  for (size_t digit = sign; digit-- > 0;)
    if (const Lanes rising = taken & change[digit] & ~change[sign]; rising.any())
      taken ^= rising & ~uphill_[digit].draw([&](uint32_t) { return lane_random_.next(); });
  Lanes carry;
  for (size_t digit = 0; digit < energy_digits_; ++digit) {
    const Lanes term = taken & change[std::min(digit, sign)], sum = energy_[digit] ^ term;
    const Lanes next = (energy_[digit] & term) | (sum & carry);
    energy_[digit] = sum ^ carry;
    carry = next;
  }
  for (Lit lit : groups_[group]) {
    Lanes &value = values_[lit.var()], &proposed = proposed_[lit.var()];
    proposed = value ^= taken & (value ^ proposed);
  }
}

SATCOUNT_WIDE void Population::add_energy(Lits clause) {
  step_counter(std::span(energy_).first(energy_digits_), where_false(clause, values_), {});
}

void Population::read_energies() {
  energies_.fill(0);
  for (size_t digit = 0; digit < energy_digits_; ++digit) {
    const double unit = std::ldexp(1, static_cast<int>(digit));
    for_each_bit(energy_[digit].words, [&](uint32_t lane) { energies_[lane] += unit; });
  }
  meter_.charge(Lanes::count);
}

void Population::restart(uint64_t seed) {
  random_ = Random(seed);
  lane_random_ = RandomLanes(random_.word());
  for (size_t group = 0; group < groups_.size(); ++group) {
    propose(group);
    meter_.charge(10 * groups_[group].size());
  }
  values_ = proposed_;
  energy_.fill({});
  for (Lits clause : clauses_) {
    add_energy(clause);
    meter_.charge(energy_digits_ / 4 + clause.size());
  }
  read_energies();
  shares_.fill(1.0 / Lanes::count);
  beta_ = 0, log2_total_ = log2_all_;
  cool_to(0);
}

void Population::cool_to(double beta) {
  const double step = beta - std::exchange(beta_, beta);
  double least = INFINITY, total = 0;
  for (size_t lane = 0; lane < Lanes::count; ++lane)
    if (shares_[lane] > 0) least = std::min(least, energies_[lane]);
  for (size_t lane = 0; lane < Lanes::count; ++lane)
    if (shares_[lane] > 0) total += shares_[lane] *= std::exp(step * (least - energies_[lane]));
  for (double& share : shares_) share /= total;
  log2_total_ += std::log2(total) - step * least / std::numbers::ln2;
  for (size_t digit = 0; digit < most_digits; ++digit) {
    const double exponent = -std::ldexp(beta, static_cast<int>(digit));
    uphill_[digit] = {std::exp(exponent), -std::expm1(exponent)};
  }
  meter_.charge(2 * Lanes::count);
}

// Systematic resampling: on average, a particle has copies in proportion to its share.
void Population::resample() {
  std::array<uint16_t, Lanes::count> parents;
  const double offset = random_.unit();
  double reach = shares_[0];
  for (size_t lane = 0, parent = 0; lane < Lanes::count; ++lane) {
    const double point = (static_cast<double>(lane) + offset) / Lanes::count;
    while (reach <= point && parent + 1 < Lanes::count) reach += shares_[++parent];
    parents[lane] = static_cast<uint16_t>(parent);
  }
  const auto copy_parents = [&](Lanes& lanes) {
    const Lanes old = std::exchange(lanes, {});
    for (size_t lane = 0; lane < Lanes::count; ++lane)
      lanes.words[lane / 64] |= uint64_t{test_bit(old.words, parents[lane])} << (lane % 64);
    meter_.charge(Lanes::count / 8);
  };
  std::ranges::for_each(values_, copy_parents);
  std::ranges::for_each(std::span(energy_).first(energy_digits_), copy_parents);
  proposed_ = values_;
  read_energies();
  shares_.fill(1.0 / Lanes::count);
}

void Population::sweep() {
  for (size_t group = 0; group < groups_.size(); ++group) {
    propose(group);
    move(group);
    uint64_t ticks = 40 + 8 * groups_[group].size();
    for (uint32_t clause : clauses_of_[group]) ticks += 1 + clauses_[clause].size() / 2;
    meter_.charge(ticks);
  }
  read_energies();
}

double Population::effective_size() const {
  return 1 / std::inner_product(shares_.begin(), shares_.end(), shares_.begin(), 0.0);
}

double Population::energy_deviation() const {
  const double mean = std::inner_product(shares_.begin(), shares_.end(), energies_.begin(), 0.0);
  double variance = 0;
  for (size_t lane = 0; lane < Lanes::count; ++lane)
    variance += shares_[lane] * (energies_[lane] - mean) * (energies_[lane] - mean);
  return std::sqrt(variance);
}

double Population::share_of_models() const {
  double share = 0;
  for (size_t lane = 0; lane < Lanes::count; ++lane) share += energies_[lane] ? 0 : shares_[lane];
  return share;
}

}  // namespace satcount
