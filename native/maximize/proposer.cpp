#include "maximize/proposer.hpp"

#include <ranges>
#include <unordered_map>

namespace satcount {

Proposer::Proposer(const Problem& problem, uint64_t seed, Meter& meter)
    : problem_(problem), random_(seed), solver_(problem.num_vars(), meter) {
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (problem.is_chosen(var)) chosen_.push_back(var);
  if (problem.unsatisfiable) solver_.add_clause(Lits());
}

void Proposer::add_copy() {
  for (Lit wish : std::exchange(wishes_, {})) solver_.add_clause({wish});
  std::vector<Var> image;
  for (Var var = 0; var < problem_.num_vars(); ++var) {
    const Variable& variable = problem_.vars[var];
    const bool is_shared = problem_.is_chosen(var);
    const Var own = image.emplace_back(is_shared || !has_copy_ ? var : solver_.add_var());
    const Weight& weight = variable.is_weighted() ? problem_.weights[variable.weight] : Weight();
    const WideFloat yes = weight.positive.to_float(), sum = yes + weight.negative.to_float();
    const Lit drawn(own, !(WideFloat(random_.unit()) * sum < yes));
    if (!is_shared && variable.role == Role::support) wishes_.push_back(drawn);
    if (is_shared && !has_copy_)
      solver_.set_phase(weight.positive == weight.negative ? drawn : Lit(var, yes + yes < sum));
  }
  has_copy_ = true;
  for (const ClauseList* list : {&problem_.clauses, &problem_.implied}) {
    ClauseList copy = *list;
    copy.rename([&](Lit lit) { return Lit(image[lit.var()], lit.negative()); });
    solver_.add_clauses(copy, list == &problem_.implied);
  }
}

void Proposer::take_choice() {
  choice_.clear();
  for (Var var : chosen_) choice_.push_back(solver_.true_literal(var));
}

// Of the wishes that cannot all hold, one is dropped. Where that has to be done very often, half of
// the conflicting ones go at once.
Status Proposer::run(uint64_t budget) {
  constexpr size_t most_dropped_singly = 200;
  for (const Limit limit{.ticks = solver_.meter().after(budget)};;) {
    const Status status = solver_.solve(wishes_, limit);
    if (status == Status::satisfiable) take_choice();
    if (status != Status::unsatisfiable) return status;
    const Lits failed = solver_.failed_assumptions();
    if (failed.empty()) return status;
    const size_t first = random_.below(failed.size());
    const size_t dropped = wishes_.size() > most_dropped_singly ? (failed.size() + 1) / 2 : 1;
    for (size_t index = 0; index < dropped; ++index)
      std::erase(wishes_, ~failed[(first + index) % failed.size()]);
    solver_.meter().charge(dropped * wishes_.size() / 4);
    if (solver_.reached(limit)) return Status::unknown;
  }
}

bool Proposer::move_from(Lits choice, uint64_t budget) {
  if (choice.empty()) return false;
  solver_.backtrack(0);
  for (Lit lit : choice) {
    solver_.set_phase(lit);
    solver_.prefer(lit.var(), 1e3);
  }
  const Lit flipped = ~choice[random_.below(choice.size())];
  const Limit limit{.ticks = solver_.meter().after(budget)};
  const bool is_found = solver_.solve({&flipped, 1}, limit) == Status::satisfiable;
  if (is_found) take_choice();
  return is_found;
}

// A variable merges into one that is still there, so going backwards meets each leader first.
std::vector<int32_t> whole_choice(const Problem& problem, Lits choice, Meter& meter) {
  std::vector<int32_t> literals = problem.fixed;
  for (Lit lit : choice) literals.push_back(problem.vars.at(lit.var()).dimacs(lit.negative()));
  std::unordered_map<int32_t, bool> values;
  for (int32_t literal : literals) values[std::abs(literal)] = literal > 0;
  for (auto [leaving, staying] : problem.merged | std::views::reverse)
    if (const auto found = values.find(std::abs(staying)); found != values.end()) {
      const bool value = found->second == (staying > 0);
      literals.push_back((values[leaving] = value) ? leaving : -leaving);
    }
  meter.charge(10 * literals.size());
  return literals;
}

}  // namespace satcount
