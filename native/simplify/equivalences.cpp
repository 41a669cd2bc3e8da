// Equivalent literals: the strongly connected components of the binary implication graph, by
// Tarjan's algorithm with an explicit stack.
#include <algorithm>

#include "base/groups.hpp"
#include "simplify/passes.hpp"

namespace satcount {

namespace {

class CycleFinder {
 public:
  CycleFinder(Problem& problem, Meter& meter)
      : problem_(problem),
        meter_(meter),
        implies_(2 * size_t{problem.num_vars()},
                 [&](auto&& emit) {
                   for (const ClauseList* list : {&problem.clauses, &problem.implied})
                     for (Lits clause : *list) {
                       meter.charge(1);
                       if (clause.size() != 2) continue;
                       emit((~clause[0]).code(), clause[1]);
                       emit((~clause[1]).code(), clause[0]);
                     }
                 }),
        lowest_(problem.num_vars(), unvisited),
        image_(problem.num_vars(), no_lit) {}

  // True if anything merged.
  bool run() {
    for (Var var = 0; var < problem_.num_vars(); ++var)
      if (image_[var] == no_lit) explore(positive(var));
    if (merged_) substitute(problem_, image_, meter_);
    return merged_;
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
      return std::pair(-static_cast<int>(problem_.vars[lit.var()].role), lit.var());
    });
    for (Lit lit : members) {
      if (lit == ~leader) problem_.unsatisfiable = true;
      image_[lit.var()] = leader ^ lit.negative();
      lowest_[lit] = finished;
    }
    merged_ |= members.size() > 1;
    open_.erase(first, open_.end());
  }

  Problem& problem_;
  Meter& meter_;
  const Groups<Lit> implies_;
  LitMap<uint32_t> lowest_;
  std::vector<Lit> image_, open_;
  std::vector<Frame> path_;
  uint32_t visited_ = 0;
  bool merged_ = false;
};

}  // namespace

void merge_equivalent(Problem& problem, Meter& meter) {
  // Merging shortens clauses and so can close further cycles; later rounds rarely pay for a pass.
  constexpr int most_rounds = 3;
  for (int round = 0; round < most_rounds; ++round) {
    const uint32_t before = problem.num_vars();
    if (!CycleFinder(problem, meter).run() || before - problem.num_vars() < before / 100) return;
  }
}

}  // namespace satcount
