// Tarjan's algorithm, with an explicit stack.
#include "simplify/cycles.hpp"

#include <algorithm>
#include <ranges>

#include "base/groups.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

class CycleFinder {
 public:
  CycleFinder(std::initializer_list<const ClauseList*> lists, std::span<const Variable> vars,
              Meter& meter)
      : vars_(vars),
        meter_(meter),
        implies_(2 * vars.size(),
                 [&](auto&& emit) {
                   for (const ClauseList* list : lists)
                     for (Lits clause : *list) {
                       meter.charge(1);
                       if (clause.size() != 2) continue;
                       emit((~clause[0]).code(), clause[1]);
                       emit((~clause[1]).code(), clause[0]);
                     }
                 }),
        lowest_(vars.size(), unvisited),
        image_(vars.size(), no_lit) {}

  std::optional<std::vector<Lit>> run() {
    for (Var var = 0; var < vars_.size(); ++var)
      if (image_[var] == no_lit) explore(positive(var));
    if (contradictory_) return std::nullopt;
    return std::move(image_);
  }

 private:
  static constexpr uint32_t unvisited = 0, finished = UINT32_MAX;
  struct Frame {
    Lit lit;
    uint32_t number, next_edge;
  };

  void enter(Lit lit) {
    path_.push_back({lit, lowest_[lit] = ++visited_, 0});
    open_.push_back(lit);
    meter_.charge(4 + 2 * implies_[lit].size());
  }

  void explore(Lit root) {
    for (enter(root); !path_.empty();) {
      Frame& frame = path_.back();
      if (frame.next_edge == implies_[frame.lit].size()) {
        if (lowest_[frame.lit] == frame.number) close_component(frame.lit);
        path_.pop_back();
      } else if (const Lit next = implies_[frame.lit][frame.next_edge];
                 lowest_[next] == unvisited) {
        enter(next);
      } else {
        lowest_[frame.lit] = std::min(lowest_[frame.lit], lowest_[next]);
        ++frame.next_edge;
      }
    }
  }

  void close_component(Lit root) {
    const auto first = std::find(open_.rbegin(), open_.rend(), root).base() - 1;
    const std::span<const Lit> members(first, open_.end());
    // The mirror component makes the same choice.
    const Lit leader = std::ranges::min(members, {}, [&](Lit lit) {
      return std::pair(-static_cast<int>(vars_[lit.var()].role), lit.var());
    });
    for (Lit lit : members) {
      contradictory_ |= lit == ~leader;
      image_[lit.var()] = leader ^ lit.negative();
      lowest_[lit] = finished;
    }
    open_.erase(first, open_.end());
  }

  const std::span<const Variable> vars_;
  Meter& meter_;
  const Groups<Lit> implies_;
  LitMap<uint32_t> lowest_;
  std::vector<Lit> image_, open_;
  std::vector<Frame> path_;
  uint32_t visited_ = 0;
  bool contradictory_ = false;
};

}  // namespace

std::optional<std::vector<Lit>> cycle_leaders(std::initializer_list<const ClauseList*> lists,
                                              std::span<const Variable> vars, Meter& meter) {
  return CycleFinder(lists, vars, meter).run();
}

void merge_equivalent(Problem& problem, Meter& meter) {
  // Merging shortens clauses and so can close further cycles; later rounds rarely pay for a pass.
  constexpr int most_rounds = 3;
  for (int round = 0; round < most_rounds; ++round) {
    const uint32_t before = problem.num_vars();
    const auto leaders = cycle_leaders({&problem.clauses, &problem.implied}, problem.vars, meter);
    if (!leaders) {
      problem.unsatisfiable = true;
      return normalise(problem, meter);
    }
    if (std::ranges::equal(*leaders, std::views::iota(Var{0}, before), {}, &Lit::var)) return;
    substitute(problem, *leaders, meter);
    if (before - problem.num_vars() < before / 100) return;
  }
}

}  // namespace satcount
