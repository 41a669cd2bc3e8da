// Exact counting by search, with components, a cache and clause learning (Gomes, Sabharwal and
// Selman, Handbook of Satisfiability, section 20.2.1). `Domain` says what is computed; see
// Arithmetic.
//
// Frame i of the stack is decision level i of the solver. A conflict in a first branch gives the
// frame up: the learnt clause asserts a literal one level down, and the component is split afresh.
// A conflict in a second branch only makes that branch zero, so no finished count is ever thrown
// away by a jump.
#pragma once

#include <stdexcept>
#include <unordered_set>

#include "count/branching.hpp"
#include "count/cache.hpp"
#include "count/dead_variables.hpp"
#include "count/lookahead.hpp"
#include "count/truth_table.hpp"
#include "simplify/passes.hpp"

namespace satcount {

// A component with the literals under which it arose, as bytes, and the most that it can weigh.
using Part = std::pair<std::string, WideFloat>;

// Only a domain that maximises has thresholds; see maximize/pruning.hpp.
template <class Domain>
struct ThresholdOf {
  struct Type {};
};
template <class Domain>
  requires Domain::maximises
struct ThresholdOf<Domain> {
  using Type = typename Domain::Threshold;
};

template <class Domain>
class Search {
 public:
  using Count = typename Domain::Count;
  using Product = typename Domain::Product;
  // Such a domain needs learning and SAT calls, and no cube, lookahead or dead variables. A branch
  // then fails only by a conflict, and only as a second branch or as the root.
  static constexpr bool writes_proof = requires { Domain::writes_proof; };

  static constexpr bool maximises = requires { Domain::maximises; };
  using Threshold = typename ThresholdOf<Domain>::Type;

  // The problem must have no XOR rows. Further arguments go to the domain.
  template <class... More>
  Search(const Problem& problem, CountOptions options, Meter& meter, More&&... more)
      : problem_(problem),
        options_(options),
        meter_(meter),
        solver_(problem_.num_vars(), meter),
        whole_(whole_formula(problem_, meter)),
        domain_(problem_, meter, std::forward<More>(more)...),
        splitter_(solver_, whole_.view(), options.components),
        keys_(options.keys, problem_.clauses, solver_, options.seed),
        cache_(options.cache_bytes, options.keys != KeyKind::hash, meter),
        table_(problem_.vars, meter),
        dead_(problem_.vars, writes_proof, meter),
        branching_(problem_.vars),
        prober_(solver_, problem_.vars, statistics_) {
    if (options.dead_variables && (options.keys == KeyKind::compact || !options.sat_calls))
      throw std::invalid_argument("dead variables need SAT calls, and keys that are not compact");
    if constexpr (writes_proof) domain_.attach(solver_);
    solver_.branch_only_on({});
    load_into(solver_, problem_);
    options_.table_vars = std::min<uint32_t>(options.table_vars, TruthTable::most_vars);
  }

  // Starts again with these branching scores. The cache and the learnt clauses stay.
  void restart(std::span<const double> scores) {
    branching_.set_scores(scores);
    restart_under(cube_);
  }

  // The same, to count only the models with these literals, none of which may be hidden.
  void restart_under(std::vector<Lit> cube) {
    cube_ = std::move(cube);
    part_vars_.reset();
    // What was stored under an open branch may rest on a sibling that is not known to have a model.
    if (!frames_.empty()) cache_.withdraw_to(frames_.front().cache_mark);
    frames_.clear();
    waiting_.clear();
    stack_.pop_to({});
    solver_.backtrack(0);
    is_done_ = is_failed_ = false;
  }

  // From the next start on, a result that does not pass it may be too low, or missing.
  void set_threshold(Threshold threshold) { threshold_ = std::move(threshold); }

  // True once the count is known.
  bool run(uint64_t budget) {
    until_ = meter_.after(budget);
    if (frames_.empty() && !is_done_) start_root();
    const auto is_nearly_done = [&] { return is_at_root() && waiting_.empty(); };
    while (!is_done_ && (!meter_.reached(until_) || is_nearly_done())) {
      if (is_failed_)
        fail_branch();
      else if (waiting_.size() > frames_.back().first_waiting)
        take_next();
      else
        end_branch(domain_.finish(std::move(frames_.back().product)));
    }
    return is_done_;
  }

  // Nothing if there is no model.
  const std::optional<Count>& result() const { return result_; }
  Domain& domain() { return domain_; }
  void set_cache_bytes(uint64_t bytes) { cache_.set_most_bytes(bytes); }
  uint64_t peak_cache_bytes() const { return cache_.peak_bytes(); }
  const CountStatistics& statistics() const { return statistics_; }

  // The share of the search tree that is done, if the two branches of a decision are alike (Knuth
  // 1975). A first branch without a model says nothing about the second, and is left out.
  double progress() const {
    double share = 0;
    for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame)
      if (frame->decision != no_lit && (frame->first || !frame->in_second))
        share = (share + frame->in_second) / 2;
    return share;
  }
  // What the explored part says, between runs, if no weight is negative. It rounds like any float.
  std::pair<WideFloat, WideFloat> bounds() const;

  // ---- Sharing the work and the cache with other searches of this problem; see sharing.hpp.

  // The root's count was `product` * all of `waiting` * (`first` + `second` + the new root's).
  struct Handover {
    Count product;
    std::vector<Part> waiting;
    std::optional<Count> first;
    std::optional<Part> second;
    Var decision;  // on which the two branches differ
  };
  void restart_on(std::string_view part);
  bool confirm(uint64_t budget);
  std::string exchange(std::string_view entries, uint64_t least_work);
  std::optional<Handover> hand_over(uint64_t least_ticks);
  Part root_part() const {
    return part_at(root_size_, no_lit, frames_.at(root_size_ - 1).job.component.vars);
  }

 private:
  // A component that waits for its turn, or has it.
  struct Job {
    Component component;
    Key key;
    ComponentStack::Mark start;
    size_t trail_size = 0;  // when it was made: a longer trail may have assigned its variables
    bool has_support = false;
    bool is_checked = false;
    bool is_stale = false;  // an abandoned branch has overwritten its frequencies
  };
  struct Frame {
    Job job;
    Lit decision = no_lit;
    bool in_second = false;
    std::optional<Count> first;  // of the first branch, if that had a model
    Product product;
    size_t first_waiting = 0;
    ComponentStack::Mark stack_mark;
    uint32_t cache_mark = 0;
    uint64_t started = 0;
    [[no_unique_address]] Threshold threshold;
  };

  static ComponentBuffer whole_formula(const Problem& problem, Meter& meter) {
    ComponentBuffer whole;
    whole.vars.resize(problem.num_vars());
    std::iota(whole.vars.begin(), whole.vars.end(), 0u);
    // Clauses of one length together make the filter's inner loop predictable.
    constexpr size_t longest_apart = 12;
    const Groups<uint32_t> by_length(longest_apart + 1, [&](auto&& emit) {
      for (uint32_t index = 0; index < problem.clauses.size(); ++index)
        emit(std::min(problem.clauses[index].size(), longest_apart), index);
    });
    for (size_t length = 0; length <= longest_apart; ++length)
      for (uint32_t index : by_length[length]) {
        whole.add(problem.clauses[index], false);
        meter.charge(1 + length);
      }
    return whole;
  }

  bool in_support(Var var) const { return problem_.vars[var].role == Role::support; }

  // Each literal of the cube gets a frame that only holds its level.
  void start_root() {
    frames_.emplace_back().cache_mark = cache_.size();
    for (Lit lit : cube_) {
      if ((is_failed_ = !solver_.propagate() || solver_.is_false(lit))) break;
      if (solver_.is_true(lit)) continue;
      solver_.decide(lit);
      frames_.emplace_back().cache_mark = cache_.size();
    }
    root_size_ = frames_.size();
    frames_.back().threshold = threshold_;
    frames_.back().job.component = part_vars_ ? component_of(*part_vars_) : whole_.view();
    if (!is_failed_) start_branch();
  }

  // What is left of the clauses whose open variables are all among these.
  Component component_of(const std::vector<Var>& vars) {
    std::vector<char> is_inside(problem_.num_vars());
    for (Var var : vars) is_inside[var] = true;
    ComponentBuffer part{vars, {}, {}};
    std::vector<Lit> clause;
    whole_.view().for_each_clause([&](Words codes) {
      clause.clear();
      for (uint32_t code : codes) {
        const Lit lit = clause.emplace_back(Lit::from_code(code));
        if (solver_.is_true(lit) || !(is_inside[lit.var()] || solver_.is_false(lit))) return;
      }
      part.add(clause, false);
    });
    meter_.charge(whole_.view().num_words() / 2);
    return stack_.push(part.view());
  }
  Part part_at(size_t end_level, Lit decision, Words vars) const;
  bool is_at_root() const { return frames_.size() == root_size_; }

  bool is_choosing(const Frame& frame) const {
    if constexpr (maximises)
      return frame.decision == no_lit || domain_.is_chosen(frame.decision.var());
    return false;
  }
  std::vector<Var> chosen_in(const Component& component) const;
  bool survives_bounds(Threshold& next);

  void start_branch() {
    Frame& frame = frames_.back();
    frame.product = {};
    frame.first_waiting = waiting_.size();
    frame.stack_mark = stack_.top();
    frame.cache_mark = cache_.size();
    if (frame.decision != no_lit) {
      ++statistics_.decisions;
      solver_.decide(frame.decision);
    }

    Component component = frame.job.component;
    bool consistent = solver_.propagate();
    if (consistent && options_.lookahead == Lookahead::failed_literals)
      consistent = prober_.fail_literals(component);
    if (consistent && options_.lookahead == Lookahead::hyper_binary) {
      consistent = prober_.resolve_hyper_binary(component);
      if (consistent) component = prober_.reduce_equalities(component);
    }
    if (consistent)
      split(component, frame.stack_mark);
    else
      on_conflict();
  }

  // Multiplies into the branch what can be counted at once, and queues the rest from `room` on.
  void split(const Component& component, ComponentStack::Mark room) {
    if ((is_failed_ = !splitter_.split(component))) return;
    stack_.pop_to(room);
    Product& product = frames_.back().product;
    if (domain_.needs_literals())
      for (Var var : splitter_.assigned())
        domain_.times_literal(product, solver_.true_literal(var));
    for (Var var : splitter_.free()) domain_.times_free(product, var);
    if (options_.dead_variables)
      if (const std::optional<Component> rest = dead_.without_dead(splitter_.parts())) {
        const size_t parts_before = splitter_.parts().size();
        splitter_.split(*rest);
        if (splitter_.parts().size() > parts_before ||
            std::ranges::any_of(splitter_.free(), [&](Var var) { return in_support(var); }))
          dead_.note_use();
        for (Var var : splitter_.free()) {
          const Lit pure = writes_proof ? dead_.pure_literal(var) : no_lit;
          pure == no_lit ? domain_.times_free(product, var) : domain_.times_literal(product, pure);
        }
      }
    statistics_.splits += splitter_.parts().size() > 1;

    const size_t first = waiting_.size();
    for (const Component& part : splitter_.parts()) {
      Job job{part, {}, {}, solver_.trail().size()};
      if (!count_at_once(job, product)) waiting_.push_back(std::move(job));
    }
    // The last is counted first.
    const auto queued = std::span(waiting_).subspan(first);
    if (queued.size() > 1)
      std::ranges::stable_sort(queued, {}, [&](const Job& job) {
        const auto size = static_cast<double>(job.component.vars.size());
        return options_.constrained_first ? job.component.num_clauses / size : -size;
      });
    for (Job& job : queued) {
      job.start = stack_.top();
      job.component = stack_.push(job.component);
    }
  }

  bool count_at_once(Job& job, Product& product) {
    const Component& part = job.component;
    // Up to here a table is cheaper than a visit to the cache.
    constexpr size_t uncached_vars = Domain::has_tables ? 6 : 0;
    if (part.vars.size() <= uncached_vars)
      if (const std::optional<Count> count = count_directly(part)) {
        domain_.times(product, *count);
        return true;
      }

    if (options_.keys != KeyKind::none) {
      job.key = keys_.key_of(part);
      ++statistics_.cache_lookups;
      if (const Count* count = cached(job.key)) {
        ++statistics_.cache_hits;
        domain_.times(product, *count);
        return true;
      }
    }
    if (part.vars.size() > uncached_vars)
      if (std::optional<Count> count = count_directly(part)) {
        complete(std::move(job.key), std::move(*count), part.num_words());
        return true;
      }
    job.has_support = std::ranges::any_of(part.vars, [&](Var var) { return in_support(var); });
    return false;
  }

  const Count* cached(const Key& key) {
    if constexpr (writes_proof)
      return cache_.find(key, [&](const Count& count) { return domain_.admits(count); });
    else
      return cache_.find(key);
  }

  // A component without a model is left to the search, which learns from it.
  std::optional<Count> count_directly(const Component& part) {
    if constexpr (maximises)
      if (std::ranges::any_of(part.vars, [&](Var var) { return domain_.is_chosen(var); }))
        return std::nullopt;
    if constexpr (Domain::has_tables) {
      if (part.vars.size() <= options_.table_vars && table_.fill(part)) {
        ++statistics_.tables;
        return domain_.of_table(table_);
      }
    }
    if constexpr (!writes_proof)
      if (options_.table_vars > 0 && part.num_clauses == 1 &&
          std::ranges::all_of(part.vars, [&](Var var) { return in_support(var); }))
        return domain_.of_clause(part.binaries.empty() ? part.clauses.subspan(1) : part.binaries);
    return std::nullopt;
  }

  // A component of the current branch has been counted.
  void complete(Key key, Count count, uint64_t work) {
    domain_.times(frames_.back().product, count);
    if (options_.keys == KeyKind::none) return;
    ++statistics_.cache_entries;
    statistics_.key_bytes += key.exact.empty() ? sizeof(Hash) : key.exact.size();
    cache_.insert(std::move(key), std::move(count), work);
    while (cache_.is_full()) {
      std::vector<uint32_t*> marks{&exchanged_};
      for (Frame& frame : frames_) marks.push_back(&frame.cache_mark);
      cache_.evict(marks);
      ++statistics_.evictions;
    }
  }

  void take_next() {
    if (options_.check_first && !waiting_.back().is_checked) {
      check_waiting(frames_.back().first_waiting);
      return;
    }
    Threshold threshold;
    if constexpr (maximises)
      if (!survives_bounds(threshold)) return;
    Job job = std::move(waiting_.back());
    waiting_.pop_back();
    const auto is_assigned = [&](Var var) { return solver_.is_assigned(var); };
    if (job.is_stale || (solver_.trail().size() != job.trail_size &&
                         std::ranges::any_of(job.component.vars, is_assigned)))
      return split(job.component, job.start);
    if (!job.has_support && options_.sat_calls) return count_by_sat_call(std::move(job));
    if (wants_check(job)) {
      const uint32_t level = solver_.level();
      const Status status = find_model(job.component);
      job.is_checked = status == Status::satisfiable;
      if (job.is_checked) solver_.backtrack(level);
      waiting_.push_back(std::move(job));
      if (status == Status::unsatisfiable) on_conflict();
      return;
    }

    solver_.reduce_if_due();
    meter_.charge(10 + job.component.vars.size() / 4);
    Var var = no_var;
    if constexpr (maximises) var = branching_.choose(chosen_in(job.component), splitter_, true);
    if (var == no_var) var = branching_.choose(job.component.vars, splitter_, job.has_support);
    Frame& frame = frames_.emplace_back();
    frame.threshold = std::move(threshold);
    frame.job = std::move(job);
    frame.decision = solver_.saved_phase(var);
    frame.started = meter_.ticks();
    start_branch();
  }

  // Where conflicts are frequent, a solver that may branch on any variable refutes a subtree much
  // sooner than the search. A first branch follows the saved phases, which are the last model.
  bool wants_check(const Job& job) const {
    constexpr uint64_t decisions_a_conflict = 8;
    const uint64_t conflicts = solver_.conflicts();
    return conflicts >= options_.guided_after &&
           conflicts >= statistics_.decisions / decisions_a_conflict && !job.is_checked &&
           (frames_.back().in_second || is_at_root());
  }

  // Leaves a model of the variables on the trail, or a conflict, or the level as it was.
  Status find_model(const Component& component) {
    ++statistics_.sat_calls;
    const uint32_t level = solver_.level();
    solver_.branch_only_on(component.vars);
    // A pause undoes the search's decisions, so it needs time for several descents at least.
    const uint64_t until = std::max(until_, meter_.after(1000 + 50 * component.num_words()));
    const Status status = solver_.search(level, {.ticks = until});
    solver_.branch_only_on({});
    if (status == Status::unknown) solver_.backtrack(level);
    return status;
  }

  // Without a support variable there is one model or none, up to hidden variables.
  void count_by_sat_call(Job job) {
    const uint32_t level = solver_.level();
    const uint64_t started = meter_.ticks();
    if (const Status status = find_model(job.component); status != Status::satisfiable) {
      waiting_.push_back(std::move(job));
      if (status == Status::unsatisfiable) on_conflict();
      return;
    }
    Product product;
    if (domain_.needs_literals())
      for (Var var : job.component.vars) domain_.times_literal(product, solver_.true_literal(var));
    solver_.backtrack(level);
    stack_.pop_to(job.start);
    complete(std::move(job.key), domain_.finish(std::move(product)), meter_.ticks() - started);
  }

  bool check_waiting(size_t first) {
    const uint32_t level = solver_.level();
    for (Job& job : std::span(waiting_).subspan(first)) {
      if (job.is_checked) continue;
      const Status status = find_model(job.component);
      if (status == Status::unsatisfiable) on_conflict();
      if (status != Status::satisfiable) return false;
      solver_.backtrack(level);
      job.is_checked = true;
    }
    return true;
  }

  void discard_branch() {
    const Frame& frame = frames_.back();
    if (!is_choosing(frame)) cache_.withdraw_to(frame.cache_mark);
    waiting_.resize(frame.first_waiting);
    stack_.pop_to(frame.stack_mark);
  }

  void on_conflict() {
    for (;;) {
      ++statistics_.conflicts;
      is_failed_ = true;
      if (!options_.learning || is_at_root()) return;
      solver_.learn();
      ++statistics_.learnt;
      if (options_.activity) branching_.on_conflict(solver_.conflict_side());
      if (frames_.back().in_second) return;

      is_failed_ = false;
      discard_branch();
      waiting_.push_back(std::move(frames_.back().job));
      frames_.pop_back();
      solver_.backtrack(solver_.level() - 1);
      waiting_.back().is_stale = true;
      if (solver_.propagate()) return;
    }
  }

  void fail_branch() {
    is_failed_ = false;
    if constexpr (writes_proof)
      is_at_root() ? domain_.on_root_failed()
                   : domain_.on_second_failed(frames_.back().first.value());
    discard_branch();
    end_branch(std::nullopt);
  }

  void end_branch(std::optional<Count> count) {
    Frame& frame = frames_.back();
    if (is_at_root()) {
      result_ = std::move(count);
      frames_.clear();
      is_done_ = true;
      return;
    }
    SATCOUNT_CHECK(solver_.level() + 1 == frames_.size());
    SATCOUNT_CHECK(waiting_.size() == frame.first_waiting);
    solver_.backtrack(solver_.level() - 1);
    stack_.pop_to(frame.stack_mark);
    if (!frame.in_second && (frame.job.has_support || !count)) {
      frame.first = std::move(count);
      frame.in_second = true;
      frame.decision = ~frame.decision;
      return start_branch();
    }

    if (count && frame.first)
      count = domain_.either(frame.decision.var(), std::move(*frame.first), *count);
    if (!count) count = std::move(frame.first);
    Key key = std::move(frame.job.key);
    const uint64_t work = meter_.ticks() - frame.started;
    bool is_exact = true;
    if constexpr (maximises) is_exact = count && frame.threshold.is_passed_by(count->value);
    stack_.pop_to(frame.job.start);
    frames_.pop_back();
    if (!count)
      is_failed_ = true;
    else if (is_exact)
      complete(std::move(key), std::move(*count), work);
    else
      domain_.times(frames_.back().product, *count);
  }

  const Problem problem_;
  CountOptions options_;
  Meter& meter_;
  CountStatistics statistics_;
  Solver solver_;
  const ComponentBuffer whole_;
  Domain domain_;
  Splitter splitter_;
  KeyMaker keys_;
  Cache<Count> cache_;
  TruthTable table_;
  DeadVariables dead_;
  Branching branching_;
  Prober prober_;

  ComponentStack stack_;
  std::vector<Frame> frames_;
  std::vector<Lit> cube_;
  std::optional<std::vector<Var>> part_vars_;
  uint32_t exchanged_ = 0;  // the cache's earlier entries are confirmed, and known to the others
  size_t root_size_ = 1;
  std::vector<Job> waiting_;
  bool is_failed_ = false;  // the current branch has no model
  bool is_done_ = false;
  uint64_t until_ = 0;
  std::optional<Count> result_;
  [[no_unique_address]] Threshold threshold_;
  std::unordered_set<uint64_t> bounded_;  // the components that have had a threshold
};

}  // namespace satcount
