// SAT sweeping (Kuehlmann 2004): a variable that has had one value in all models so far may be
// fixed, and two that have always changed together may be equivalent. A SAT call proves such a
// guess, or gives a model that refutes it and many others.
#include <array>
#include <unordered_map>

#include "simplify/passes.hpp"

namespace satcount {

namespace {

class Sweeper {
 public:
  Sweeper(Problem& problem, SweepLimits limits, Meter& meter)
      : problem_(problem),
        limits_(limits),
        meter_(meter),
        latest_(meter.after(limits.ticks)),
        solver_(problem.num_vars(), meter),
        signatures_(problem.num_vars()) {
    note_gain();
    load_into(solver_, problem);
  }

  void run() {
    if (solver_.solve({}, {.ticks = until_}) == Status::satisfiable) {
      for (Var var = 0; var < problem_.num_vars(); ++var)
        first_.push_back(solver_.true_literal(var));
      note_model();
      note_gain();
      if (!fix_one_by_one()) fix_together();
      find_equivalences();
    }
    adopt_units(problem_, solver_);
    merge_equivalent(problem_, meter_);
  }

 private:
  void note_gain() { until_ = std::min(latest_, meter_.after(limits_.fruitless)); }
  bool is_fixed(Var var) const { return solver_.is_assigned(var) && solver_.level_of(var) == 0; }

  // A variable's signature stands for the set of models in which it differs from the first. If it
  // can be flipped alone, that is one more model.
  void note_model() {
    std::vector<uint8_t> is_needed(problem_.num_vars());
    for (Lits clause : problem_.clauses) {
      Var needed = no_var;
      uint32_t num_true = 0;
      for (Lit lit : clause)
        if (solver_.is_true(lit)) needed = lit.var(), ++num_true;
      if (num_true == 1) is_needed[needed] = true;
    }
    for (const Xor& row : problem_.xors)
      for (Var var : row.vars) is_needed[var] = true;
    const uint64_t model = random_.word();
    for (Var var = 0; var < problem_.num_vars(); ++var)
      signatures_[var] += !is_needed[var]                 ? random_.word()
                          : solver_.is_false(first_[var]) ? model
                                                          : 0;
    meter_.charge(problem_.num_literals() / 2 + problem_.num_vars());
  }

  // A model far from the others refutes most, but the saved signs find one sooner.
  Status ask(Lits assumptions, uint64_t conflicts) {
    if (meter_.reached(until_)) return Status::unknown;
    solver_.backtrack(0);
    if (std::exchange(was_easy_, false)) {
      for (Lit lit : first_) solver_.set_phase(lit ^ (!signatures_[lit.var()] || random_.coin()));
      meter_.charge(first_.size());
    }
    constexpr uint64_t easy_conflicts = 50;
    const uint64_t before = solver_.conflicts();
    const Status status = solver_.solve(assumptions, {until_, before + conflicts});
    if (status == Status::satisfiable) {
      was_easy_ = solver_.conflicts() - before < easy_conflicts;
      note_model();
    }
    return status;
  }

  bool is_candidate(Lit lit) const { return !signatures_[lit.var()] && !is_fixed(lit.var()); }

  // Returns false once the literals prove too hard to settle one at a time.
  bool fix_one_by_one() {
    constexpr uint64_t most_conflicts = 300, most_failures = 6;
    uint64_t failures = 0;
    for (Lit lit : first_) {
      if (!is_candidate(lit)) continue;
      const Status status = ask(std::array{~lit}, most_conflicts);
      if (status == Status::unsatisfiable) solver_.add_clause({lit}), note_gain();
      failures = status == Status::unknown ? failures + 1 : 0;
      if (failures == most_failures) return false;
    }
    return std::ranges::none_of(first_, [&](Lit lit) { return is_candidate(lit); });
  }

  // One call asks whether any candidate can change (Biere, Froleyks and Wang 2023). Each such
  // clause is a part of the one before, so all share one guard, and what was learnt stays of use.
  void fix_together() {
    const Lit guard = positive(solver_.add_var());
    const uint64_t started = meter_.ticks();
    for (;;) {
      std::vector<Lit> clause;
      for (Lit lit : first_)
        if (is_candidate(lit)) clause.push_back(~lit);
      // The more there is to gain, the longer it may take.
      const double share = static_cast<double>(clause.size()) / static_cast<double>(first_.size());
      const double ticks = static_cast<double>(limits_.fruitless) * (1 + std::min(12 * share, 3.0));
      until_ = std::min(latest_, started + static_cast<uint64_t>(std::min(ticks, 1e18)));
      clause.push_back(~guard);
      solver_.add_clause(clause);
      const Status status = ask(std::array{guard}, unlimited / 2);
      if (status == Status::satisfiable) continue;
      clause.pop_back();
      if (status == Status::unsatisfiable)
        for (Lit lit : clause) solver_.add_clause({~lit});
      solver_.add_clause({~guard});
      return note_gain();
    }
  }

  Status merge_if_equivalent(Lit one, Lit other) {
    constexpr uint64_t most_conflicts = 300;
    for (bool flip : {false, true}) {
      const std::array clause{one ^ flip, ~other ^ flip};
      const Status status = ask(std::array{~clause[0], ~clause[1]}, most_conflicts);
      if (status != Status::unsatisfiable) return status;
      solver_.add_clause(clause);
      problem_.implied.add(clause);
    }
    note_gain();
    return Status::unsatisfiable;
  }

  // Encoders number a gate after its inputs, whose equivalences make its own easy to prove.
  void find_equivalences() {
    const std::vector<uint64_t> classes = signatures_;  // They only split from here on.
    std::unordered_map<uint64_t, std::vector<Var>> leaders;
    for (Var var = 0; var < problem_.num_vars() && !meter_.reached(until_); ++var) {
      if (!classes[var]) continue;
      std::vector<Var>& own = leaders[classes[var]];
      meter_.charge(10 + own.size() / 2);
      const auto is_settled_with = [&](Var leader) {
        return signatures_[leader] == signatures_[var] &&
               merge_if_equivalent(first_[leader], first_[var]) != Status::satisfiable;
      };
      if (std::ranges::none_of(own, is_settled_with)) own.push_back(var);
    }
  }

  Problem& problem_;
  const SweepLimits limits_;
  Meter& meter_;
  const uint64_t latest_;
  uint64_t until_ = 0;
  Solver solver_;
  Random random_{1};
  std::vector<Lit> first_;
  std::vector<uint64_t> signatures_;
  bool was_easy_ = true;
};

}  // namespace

void sweep(Problem& problem, SweepLimits limits, Meter& meter) {
  Sweeper(problem, limits, meter).run();
}

}  // namespace satcount
