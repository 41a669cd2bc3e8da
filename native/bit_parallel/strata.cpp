#include "bit_parallel/strata.hpp"

#include <queue>

namespace satcount {

namespace {

constexpr uint64_t conflicts_a_core = 300;
// A core that is this likely to hold anyway would gain less than it costs to draw.
constexpr double useless_chance = 0.98;
constexpr size_t most_strata = 1 << 20;

double plain(const WideFloat& value) {
  return std::ldexp(value.mantissa(), static_cast<int>(std::max<int64_t>(value.exponent(), -2000)));
}

// Leaves out each literal without which propagation still refutes the others' negations. It tries
// the last first.
void shrink(std::vector<Lit>& rare, Lits fixed, Solver& solver, uint64_t until) {
  const auto is_refuted = [&](auto&& premises) {
    solver.open_level();
    return !std::ranges::all_of(premises, [&](Lit lit) { return solver.assume(lit); }) ||
           !solver.propagate();
  };
  solver.backtrack(0);
  if (!solver.propagate() || is_refuted(fixed)) return rare.clear();
  std::vector<Lit> others;
  for (size_t out = rare.size(); out-- && !solver.meter().reached(until);) {
    others.clear();
    for (Lit lit : rare)
      if (lit != rare[out]) others.push_back(~lit);
    solver.meter().charge(others.size());
    if (is_refuted(others)) rare.erase(rare.begin() + static_cast<ptrdiff_t>(out));
    solver.backtrack(1);
  }
}

}  // namespace

Strata::Strata(const Problem& problem, double rare_chance, uint64_t budget, Meter& meter)
    : chances_(problem.num_vars()), input_of_(problem.num_vars(), none), strata_(1) {
  const uint64_t until = meter.after(budget);
  uint32_t input = 0;
  for (Var var : problem.with_role(Role::support)) {
    input_of_[var] = input++;
    if (!problem.vars[var].is_weighted()) continue;
    const Weight& weight = problem.weights[problem.vars[var].weight];
    const WideFloat yes = weight.positive.to_float(), no = weight.negative.to_float();
    if (yes.is_zero() || no.is_zero()) continue;
    chances_[positive(var)] = yes / (yes + no);
    chances_[negative(var)] = no / (yes + no);
    if (const Lit rare(var, no < yes); !(WideFloat(rare_chance) < chances_[rare]))
      rare_.push_back(rare);
  }
  std::ranges::stable_sort(rare_,
                           [&](Lit one, Lit other) { return chances_[one] < chances_[other]; });

  const auto is_lighter = [&](uint32_t one, uint32_t other) {
    return strata_[one].chance < strata_[other].chance;
  };
  std::priority_queue<uint32_t, std::vector<uint32_t>, decltype(is_lighter)> open(is_lighter);
  open.push(0);
  if (!rare_.empty()) {
    Problem blasted = problem;
    blast_rows(blasted, meter);
    Solver solver(blasted.num_vars(), meter);
    solver.add_clauses(blasted.clauses);
    WideFloat settled = 0;
    while (!open.empty() && !meter.reached(until) && strata_.size() < most_strata) {
      const uint32_t index = open.top();
      Stratum& stratum = strata_[index];
      // Once the open strata weigh less than those that cannot be split, little is left to gain.
      if (stratum.chance * static_cast<double>(4 * open.size()) < settled) break;
      open.pop();
      if (!stratum.has_all_cores) {
        find_cores(stratum, solver, until);
        if (!stratum.chance.is_zero()) open.push(index);
      } else if (stratum.cores.empty()) {
        settled += stratum.chance;
        leaves_.push_back(index);
      } else {
        auto child = static_cast<uint32_t>(strata_.size());
        split(index);
        meter.charge(30 * (strata_.size() - child));
        while (child < strata_.size()) open.push(child++);
      }
    }
  }
  for (; !open.empty(); open.pop()) leaves_.push_back(open.top());
  for (uint32_t leaf : leaves_) share_ += strata_[leaf].chance;
  double sum = 0;
  for (uint32_t leaf : leaves_) up_to_.push_back(sum += plain(strata_[leaf].chance / share_));
}

// Sets the chance to zero if the stratum has no model.
void Strata::find_cores(Stratum& stratum, Solver& solver, uint64_t until) {
  enum class Use : uint8_t { open, taken, in_new_core };
  std::vector<Use> uses(solver.num_vars());
  std::vector<Lit> fixed, assumed;
  for_each_fixed(&stratum, [&](Lit lit) {
    fixed.push_back(lit);
    uses[lit.var()] = Use::taken;
  });
  for (uint32_t core : stratum.cores)
    for (Lit lit : cores_[core].rare) uses[lit.var()] = Use::taken;
  stratum.has_all_cores = true;
  for (;;) {
    assumed = fixed;
    for (Lit lit : rare_)
      if (uses[lit.var()] == Use::open) assumed.push_back(~lit);
    if (solver.solve(assumed, {until, solver.conflicts() + conflicts_a_core}) !=
        Status::unsatisfiable)
      return;
    for (Lit lit : solver.failed_assumptions())
      if (uses[lit.var()] == Use::open) uses[lit.var()] = Use::in_new_core;
    std::vector<Lit> rare;
    for (Lit lit : rare_)
      if (uses[lit.var()] == Use::in_new_core) {
        rare.push_back(lit);
        uses[lit.var()] = Use::open;
      }
    shrink(rare, fixed, solver, until);
    if (rare.empty()) {
      stratum.chance = 0;
      return;
    }
    for (Lit lit : rare) uses[lit.var()] = Use::taken;
    const uint32_t core = add_core(std::move(rare));
    if (WideFloat(useless_chance) < cores_[core].chance) return cores_.pop_back();
    stratum.cores.push_back(core);
    stratum.chance *= cores_[core].chance;
  }
}

uint32_t Strata::add_core(std::vector<Lit> rare) {
  Core& core = cores_.emplace_back();
  core.rare.assign(rare.rbegin(), rare.rend());
  std::vector<WideFloat> sums;
  WideFloat none_yet = 1;
  for (Lit lit : core.rare) {
    sums.push_back(core.chance += none_yet * chances_[lit]);
    none_yet *= chances_[~lit];
  }
  for (const WideFloat& sum : sums) core.up_to.push_back(plain(sum / core.chance));
  return static_cast<uint32_t>(cores_.size() - 1);
}

void Strata::split(uint32_t index) {
  std::vector<uint32_t> others = std::move(strata_[index].cores);
  const auto shortest =
      std::ranges::min_element(others, {}, [&](uint32_t core) { return cores_[core].rare.size(); });
  const uint32_t core = *shortest;
  others.erase(shortest);
  WideFloat none_yet = strata_[index].fixed_chance, others_chance = 1;
  for (uint32_t other : others) others_chance *= cores_[other].chance;
  uint32_t first = 0;
  for (Lit lit : cores_[core].rare) {
    const WideFloat fixed_chance = none_yet * chances_[lit];
    strata_.push_back({index, core, first++, fixed_chance, fixed_chance * others_chance, others});
    none_yet *= chances_[~lit];
  }
}

uint64_t Strata::confine(std::span<Lanes> inputs, Random& random) const {
  SATCOUNT_CHECK(!leaves_.empty());
  const auto draw = [&](const std::vector<double>& up_to) {
    const auto found = std::ranges::upper_bound(up_to, random.unit() * up_to.back());
    return std::min(static_cast<size_t>(found - up_to.begin()), up_to.size() - 1);
  };
  uint64_t ticks = 0;
  for (size_t lane = 0; lane < Lanes::count; ++lane) {
    const uint64_t bit = uint64_t{1} << lane % 64;
    const auto set = [&](Lit lit) {
      uint64_t& word = inputs[input_of_[lit.var()]].words[lane / 64];
      word = lit.negative() ? word & ~bit : word | bit;
      ++ticks;
    };
    const Stratum& stratum = strata_[leaves_[draw(up_to_)]];
    for_each_fixed(&stratum, set);
    for (uint32_t core : stratum.cores) first_is(core, draw(cores_[core].up_to), set);
    ticks += 10 * (1 + stratum.cores.size());
  }
  return ticks / 2;
}

}  // namespace satcount
