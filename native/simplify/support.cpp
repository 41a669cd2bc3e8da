// A small independent support: first by gates, then by Padoa's test.
#include <algorithm>

#include "bit_parallel/evaluator.hpp"
#include "simplify/gates.hpp"
#include "simplify/padoa.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

// Walks the candidates in order, and takes each as an input unless the earlier inputs define it.
std::vector<Role> roles_from(const Problem& problem, std::span<const Var> candidates,
                             const Groups<uint32_t>& occurs, Meter& meter) {
  GateClosure closure(problem.clauses, occurs, meter);
  std::vector<Role> roles(problem.num_vars(), Role::hidden);
  const auto give = [&](Var var, Role role) {
    if (closure.is_known(var)) return;
    roles[var] = role;
    closure.give(var);
    closure.close();
  };
  for (Var var : candidates) give(var, Role::support);
  // The new support defines the old one, and so all that the old one defined.
  for (Var var : problem.with_role(Role::defined)) give(var, Role::defined);
  for (Var var : closure.order()) roles[var] = std::max(roles[var], Role::defined);
  return roles;
}

// A variable is essential if flipping it alone turns one model into another. This tries that for
// 512 variables at once, where Padoa's test would take a search for each.
class FlipTest {
 public:
  FlipTest(Problem& problem, Meter& meter)
      : problem_(problem), support_(problem.with_role(Role::support)), evaluator_(problem, meter) {}

  void run(Lits model, uint64_t until) {
    if (fruitless_runs_ >= cost_limit) return;
    ++fruitless_runs_;
    flip_alone(model);
    std::vector<uint32_t> doubtful;
    for (uint32_t input = 0; input < support_.size(); ++input)
      if (!problem_.vars[support_[input]].essential) doubtful.push_back(input);

    for (size_t first = 0; first < doubtful.size() && !evaluator_.meter().reached(until);
         first += Lanes::count) {
      const auto flipped =
          std::span(doubtful).subspan(first, std::min(Lanes::count, doubtful.size() - first));
      for (size_t input = 0; input < support_.size(); ++input)
        evaluator_.inputs()[input] = Lanes::filled(!model[support_[input]].negative());
      for (size_t lane = 0; lane < flipped.size(); ++lane)
        flip_bit(evaluator_.inputs()[flipped[lane]].words, lane);
      evaluator_.meter().charge(2 * support_.size());
      evaluator_.start(batch_, Lanes::range(0, flipped.size()));
      for_each_bit(batch_.models.words,
                   [&](uint32_t lane) { problem_.vars[support_[flipped[lane]]].essential = true; });
      if (batch_.models.any()) fruitless_runs_ = 0;
    }
  }

 private:
  static constexpr int cost_limit = 6;

  // Most flips break no clause, which one pass shows. The lanes take a pass for every 512.
  void flip_alone(Lits model) {
    std::vector<uint8_t> is_needed(problem_.num_vars());
    const auto is_true = [&](Lit lit) { return model[lit.var()] == lit; };
    for (Lits clause : problem_.clauses)
      if (std::ranges::count_if(clause, is_true) == 1)
        is_needed[std::ranges::find_if(clause, is_true)->var()] = 1;
    for (const Xor& row : problem_.xors)
      for (Var var : row.vars) is_needed[var] = 1;
    for (Var var : support_) problem_.vars[var].essential |= !is_needed[var];
    evaluator_.meter().charge(problem_.num_literals() / 2);
  }

  Problem& problem_;
  const std::vector<Var> support_;
  BitEvaluator evaluator_;
  Batch batch_;
  int fruitless_runs_ = 0;
};

std::vector<uint32_t> frequencies(const Problem& problem) {
  std::vector<uint32_t> frequency(problem.num_vars());
  for (Lit lit : problem.clauses.literals()) ++frequency[lit.var()];
  return frequency;
}

}  // namespace

void define_by_gates(Problem& problem, Meter& meter) {
  const Groups<uint32_t> occurs = occurrences(problem.clauses, problem.num_vars(), meter);
  std::vector<Var> candidates = problem.with_role(Role::support);

  // A variable that no gate could define has to be an input, so those go first.
  GateTest test(problem.clauses, problem.num_vars(), meter);
  std::vector<uint32_t> members;
  const auto doubtful = std::stable_partition(candidates.begin(), candidates.end(), [&](Var var) {
    members.assign(occurs[positive(var)].begin(), occurs[positive(var)].end());
    members.insert(members.end(), occurs[negative(var)].begin(), occurs[negative(var)].end());
    return problem.is_chosen(var) || !test.defines(var, members);
  });
  std::stable_partition(candidates.begin(), doubtful,
                        [&](Var var) { return problem.is_chosen(var); });

  // Encoders tend to number inputs first, and inputs tend to occur often. Either guess can fail.
  std::vector<Role> best = roles_from(problem, candidates, occurs, meter);
  if (std::ranges::count(best, Role::support) > doubtful - candidates.begin()) {
    const std::vector<uint32_t> frequency = frequencies(problem);
    std::stable_sort(doubtful, candidates.end(),
                     [&](Var left, Var right) { return frequency[left] > frequency[right]; });
    std::vector<Role> other = roles_from(problem, candidates, occurs, meter);
    if (std::ranges::count(other, Role::support) < std::ranges::count(best, Role::support))
      best = std::move(other);
  }
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (best[var] < problem.vars[var].role) problem.demote(var, best[var]);
    problem.vars[var].role = best[var];
  }
}

bool shrink_support(Problem& problem, uint64_t conflicts_each, uint64_t budget, Meter& meter,
                    uint64_t fruitless) {
  const uint64_t latest = meter.after(budget);
  std::vector<Var> candidates = problem.with_role(Role::support);
  // Rare variables go first: they are the likeliest outputs, and the easiest to eliminate after.
  const std::vector<uint32_t> frequency = frequencies(problem);
  std::ranges::reverse(candidates);
  std::ranges::stable_sort(candidates, {}, [&](Var var) { return frequency[var]; });

  const auto is_essential = [&](Var var) {
    return problem.vars[var].essential || problem.is_chosen(var);
  };
  if (std::ranges::all_of(candidates, is_essential)) return true;
  Padoa padoa(problem, candidates, meter);
  FlipTest flips(problem, meter);
  bool minimal = true;
  uint64_t until = std::min(latest, meter.after(fruitless));
  for (size_t index = 0; index < candidates.size(); ++index) {
    const Var var = candidates[index];
    if (is_essential(var)) {
      padoa.keep(index);
      continue;
    }
    if (meter.reached(until)) return false;
    const Status status = padoa.test(index, conflicts_each, until);
    minimal &= status != Status::unknown;
    if (status == Status::unsatisfiable) {
      problem.demote(var, Role::defined);
      until = std::min(latest, meter.after(fruitless));
    }
    if (status != Status::satisfiable) continue;
    problem.vars[var].essential = true;
    flips.run(padoa.model(), until);
  }
  return minimal;
}

std::vector<int32_t> determined_among(Problem problem, const std::vector<int32_t>& names,
                                      Meter& meter) {
  if (problem.unsatisfiable) return names;
  const auto is_asked = [&](uint32_t name) {
    return std::ranges::binary_search(names, static_cast<int32_t>(name));
  };
  std::vector<int32_t> found;
  for (int32_t literal : problem.fixed)
    if (is_asked(static_cast<uint32_t>(std::abs(literal)))) found.push_back(std::abs(literal));
  for (Variable& variable : problem.vars)
    if (is_asked(variable.name)) variable.role = Role::hidden;
  define_by_gates(problem, meter);
  // `extend_defined` passes over the variables that are known not to be defined.
  for (Variable& variable : problem.vars) variable.essential = !is_asked(variable.name);
  extend_defined(problem, unlimited, unlimited, meter);
  for (const Variable& variable : problem.vars)
    if (is_asked(variable.name) && variable.role != Role::hidden)
      found.push_back(variable.dimacs(false));
  return found;
}

void extend_defined(Problem& problem, uint64_t conflicts_each, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  std::vector<Var> doubtful = problem.with_role(Role::hidden), visible;
  std::erase_if(doubtful, [&](Var var) { return problem.vars[var].essential; });
  if (doubtful.empty()) return;
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (problem.vars[var].role != Role::hidden) visible.push_back(var);

  Padoa padoa(problem, visible, meter);
  for (Var var : visible) padoa.share(var);
  for (Var var : doubtful) {
    if (meter.reached(until)) break;
    if (problem.vars[var].essential) continue;
    const Status status = padoa.test_against_shared(var, conflicts_each, until);
    if (status == Status::unsatisfiable) {
      problem.vars[var].role = Role::defined;
      padoa.share(var);
    } else if (status == Status::satisfiable) {
      for (Var other : doubtful) problem.vars[other].essential |= padoa.models_differ(other);
      meter.charge(doubtful.size());
    }
  }
}

}  // namespace satcount
