// The one CDCL core. Cell enumeration, definability tests, probing and the counters all drive it,
// through `solve` or through the single steps below it. Each technique has its own source file.
#pragma once

#include <memory>
#include <optional>

#include "base/check.hpp"
#include "base/clause_list.hpp"
#include "base/list_pool.hpp"
#include "base/meter.hpp"
#include "base/random.hpp"
#include "sat/activity_heap.hpp"
#include "sat/clause_arena.hpp"
#include "sat/restart_policy.hpp"
#include "xor/tableau.hpp"

namespace satcount {

enum class Status { unsatisfiable, satisfiable, unknown };

// Readings of the meter and of `Solver::conflicts` at which a search gives up.
struct Limit {
  uint64_t ticks = unlimited;
  uint64_t conflicts = unlimited;
};

// Follows a solver's reasoning, for a proof.
class SolverListener {
 public:
  // The conflict and its trail are still there.
  virtual void on_learnt() = 0;
  // The literals of level 0 are about to lose their reasons.
  virtual void before_forgetting_reasons() = 0;

 protected:
  ~SolverListener() = default;
};

class Solver {
 public:
  Solver(size_t num_vars, Meter& meter);
  void set_listener(SolverListener* listener) { listener_ = listener; }

  // ---- The formula. These return to level 0. Clauses hold distinct variables.

  Var add_var();
  void add_clause(Lits lits, bool learnt = false);
  void add_clause(std::initializer_list<Lit> lits) { add_clause(Lits(lits.begin(), lits.size())); }
  void add_clauses(const ClauseList& clauses, bool learnt = false);
  // Replaces the XOR rows. With a guard they hold only while it is true, and every clause learnt
  // from them holds its negation.
  void set_rows(std::span<const Xor> rows, Lit guard = no_lit);
  // Takes out one copy of a clause that was added with all these literals unassigned. Only sound
  // while nothing has been learnt or fixed since.
  void remove_clause(Lits lits);
  // Deletes satisfied clauses and false literals.
  void remove_fixed();

  // ---- Whole searches. A model stays on the trail until the next change.

  // All assumptions share level 1.
  Status solve(Lits assumptions = {}, Limit limit = {});
  // After `solve` found them contradictory: a clause of negated assumptions that the formula
  // implies.
  Lits failed_assumptions();
  // Searches on without ever undoing level `floor`, and does no inprocessing. `unsatisfiable`
  // leaves a conflict at that level.
  Status search(uint32_t floor, Limit limit = {});
  // Adds a clause that the current assignment falsifies, and backs up just far enough to go on.
  // False, with nothing added, if it is already false at `floor`.
  bool exclude(std::span<Lit> lits, uint32_t floor);
  // From now on `search` branches on these variables alone, and succeeds once they have values.
  void branch_only_on(std::span<const Var> vars);
  void prefer(Var var, double weight) { order_.bump(var, weight); }
  void set_phase(Lit lit) {
    phase_[lit.var()] = target_[lit.var()] = lit.negative();
    start_question();
  }
  // Returns to level 0, with a random order and random saved signs.
  void shuffle(Random& random);
  // From now on a coin gives each decision its sign, and there are no restarts.
  void toss_signs(uint64_t seed) { coin_.emplace(seed); }
  bool reached(Limit limit) const {
    return conflicts_ >= limit.conflicts || meter_.reached(limit.ticks);
  }
  // Inprocessing returns to level 0 and improves the learnt clauses. A caller of `search` makes
  // room for it by searching only `until_inprocessing`.
  bool inprocessing_due() const { return conflicts_ >= next_inprocessing_; }
  Limit until_inprocessing(Limit limit) const {
    return {limit.ticks, std::min(limit.conflicts, next_inprocessing_)};
  }
  void inprocess();

  // ---- Single steps. A level is opened only after a propagation that found no conflict.

  void open_level() { level_starts_.push_back(static_cast<uint32_t>(trail_.size())); }
  // Adds a premise to the current level. False if its negation holds.
  bool assume(Lit lit);
  void decide(Lit lit) {
    SATCOUNT_CHECK(propagated_ == trail_.size());
    ++decisions_;
    open_level();
    assign(lit, Reason::none());
  }
  // False on a conflict, which then involves the current level.
  bool propagate();
  // Learns from the conflict, and returns the lowest level at which the new clause implies a
  // literal. The caller backtracks to any level below the current one; while that is not below the
  // returned level, `propagate` asserts the literal. The current level must have one decision.
  uint32_t learn();
  void backtrack(uint32_t level);
  void reduce_if_due();
  // A subset of the clause that still follows from the formula. Starts at any level whose decisions
  // are negated literals of earlier calls, and keeps what it can of them for the next.
  Lits vivify(Lits lits);

  // ---- State.

  size_t num_vars() const { return vars_.size(); }
  bool inconsistent() const { return inconsistent_; }
  uint32_t level() const { return static_cast<uint32_t>(level_starts_.size()); }
  uint32_t level_of(Var var) const { return vars_[var].level; }
  Value value(Lit lit) const { return values_[lit]; }
  bool is_true(Lit lit) const { return values_[lit] == Value::yes; }
  bool is_false(Lit lit) const { return values_[lit] == Value::no; }
  bool is_assigned(Var var) const { return values_[positive(var)] != Value::unset; }
  Lit true_literal(Var var) const { return {var, is_false(positive(var))}; }
  Lit saved_phase(Var var) const { return {var, phase_[var] != 0}; }
  Lits trail() const { return trail_; }
  // The literals of a level above 0 and of all later ones.
  Lits trail_from(uint32_t level) const { return trail().subspan(level_starts_[level - 1]); }
  Lit decision(uint32_t level) const { return trail_[level_starts_[level - 1]]; }
  bool is_premise(Var var) const { return vars_[var].reason == Reason::none(); }
  // The false literals that made an implied literal true. Valid until the next call.
  Lits antecedents(Var var);
  // The clause that the last propagation found to be false.
  std::vector<Lit> conflict_clause();
  // The clause from the last `learn`, and the variables that it resolved on or kept.
  Lits learnt_clause() const { return learnt_; }
  std::span<const Var> conflict_side() const { return analysed_; }
  uint64_t conflicts() const { return conflicts_; }
  uint64_t decisions() const { return decisions_; }
  Meter& meter() const { return meter_; }
  // Learnt clauses of at most this glue, binary ones included.
  ClauseList learnt_clauses(uint32_t max_glue);

 private:
  friend class Tableau;

  struct VarState {
    uint32_t level;
    Reason reason;
  };
  // An implication that holds from `level` on but was asserted above it, because the caller would
  // not back up so far. Watches cannot find it again after backtracking, so it is replayed.
  struct Late {
    Lit lit;
    Reason reason;
    uint32_t level;
    uint32_t asserted_at;
  };
  enum class Mark : uint8_t { none, seen, redundant, needed };
  // Learnt clauses fall into three tiers by glue: kept for good, kept while in use, and the rest.
  static constexpr uint32_t core_glue = 2, middle_glue = 6;
  using WatchList = ListPool<Watch>::List;

  void assign(Lit lit, Reason reason) {
    SATCOUNT_CHECK(!is_assigned(lit.var()));
    values_[lit] = Value::yes;
    values_[~lit] = Value::no;
    vars_[lit.var()] = {level(), reason};
    trail_.push_back(lit);
  }
  bool satisfies_every_clause();
  void resize(size_t num_vars);
  Reason attach(Lits lits, bool learnt, uint32_t glue);
  void watch(ClauseRef ref);

  bool assert_late();
  bool propagate_clauses();
  void set_conflict(Lit lit, Reason reason);

  Lits antecedents(Lit lit, Reason reason);
  void find_first_uip();
  void note(Lit lit);
  void note_conflict();
  void trace_to_premises();
  void refresh(Clause& clause);
  uint32_t glue_of(Lits lits);
  void minimise();
  bool is_redundant(Lit lit);

  Lit next_decision();
  void restart(uint32_t floor);

  void start_question() {
    question_start_ = conflicts_, rephased_at_ = meter_.ticks();
    rephasings_ = target_size_ = 0;
  }
  void save_target();
  bool rephasing_due() const;
  void try_constant_signs();
  void rephase();
  ClauseList open_clauses();
  void walk(uint64_t budget);

  void reduce();
  void collect_garbage();
  void vivify_learnt(uint64_t until);

  Meter& meter_;
  SolverListener* listener_ = nullptr;
  bool inconsistent_ = false;

  ClauseArena arena_;
  std::vector<ClauseRef> clauses_;
  ClauseList learnt_binaries_;
  ListPool<Watch> watch_pool_;
  LitMap<WatchList> watches_;
  std::unique_ptr<Tableau> tableau_;

  LitMap<Value> values_;
  std::vector<VarState> vars_;
  std::vector<Lit> trail_;
  std::vector<uint32_t> level_starts_;
  size_t propagated_ = 0;
  std::vector<Late> late_, pending_;
  // The conflict is a reason that implies a literal which is false.
  Lit conflict_lit_ = no_lit;
  Reason conflict_reason_ = Reason::none();

  ActivityHeap order_;
  std::vector<uint8_t> branchable_;
  std::vector<Var> branch_vars_;
  bool branch_on_all_ = true;
  std::vector<uint8_t> phase_, target_;  // 1 for false
  size_t target_size_ = 0;
  // A question lasts until a search has answered it, or until the caller sets signs.
  uint64_t question_start_ = 0, rephasings_ = 0, rephased_at_ = 0, walk_percent_ = 10;
  RestartPolicy restarts_;
  std::optional<Random> coin_;

  std::vector<Mark> marks_;
  std::vector<Var> analysed_, marked_;
  std::vector<Lit> learnt_, scratch_, reason_lits_;
  std::vector<uint64_t> level_stamps_;
  uint64_t stamp_ = 0;

  uint64_t conflicts_ = 0, decisions_ = 0;
  uint64_t reductions_ = 0, next_reduction_ = 1000;
  uint64_t inprocessings_ = 0, next_inprocessing_ = 2000;
  uint64_t search_ticks_ = 0;  // since the last inprocessing
  size_t fixed_at_last_removal_ = 0;
};

// Puts frequent literals first in each clause, and returns an order of the clauses in which
// neighbours share a prefix, so that `Solver::vivify` can reuse its decisions.
std::vector<uint32_t> sort_for_vivification(ClauseList& clauses, size_t num_vars, Meter& meter);

}  // namespace satcount
