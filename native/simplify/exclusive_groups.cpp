#include "simplify/exclusive_groups.hpp"

#include "base/groups.hpp"

namespace satcount {

namespace {

class CliqueCover {
 public:
  CliqueCover(const Problem& problem, Meter& meter)
      : meter_(meter),
        excluded_(2 * problem.num_vars(),
                  [&](auto&& emit) {
                    for (const ClauseList* list : {&problem.clauses, &problem.implied})
                      for (Lits clause : *list)
                        if (meter.charge(1); clause.size() == 2)
                          emit((~clause[0]).code(), ~clause[1]),
                              emit((~clause[1]).code(), ~clause[0]);
                  }),
        is_taken_(problem.num_vars()),
        stamps_(2 * problem.num_vars()) {}

  bool is_taken(Var var) const { return is_taken_[var]; }
  void take(Lits clique) {
    for (Lit lit : clique) is_taken_[lit.var()] = 1;
  }

  bool is_free_clique(Lits lits) {
    const auto may_join = [&](Lit lit) {
      return !is_taken(lit.var()) && excluded_[lit].size() + 1 >= lits.size();
    };
    if (meter_.charge(1); !std::ranges::all_of(lits, may_join)) return false;
    return std::ranges::all_of(lits, [&](Lit lit) {
      stamp_excluded_by(lit);
      return std::ranges::all_of(lits,
                                 [&](Lit other) { return other == lit || is_stamped(other); });
    });
  }

  // Encoders number the values of a variable in a row, so the nearest literals are tried first.
  std::vector<Lit> clique_of(Lit first) {
    std::vector<Lit> clique{first}, candidates;
    for (Lit lit : excluded_[first])
      if (!is_taken(lit.var())) candidates.push_back(lit);
    std::ranges::sort(candidates);
    while (!candidates.empty()) {
      const Lit next = clique.emplace_back(candidates.front());
      stamp_excluded_by(next);
      meter_.charge(candidates.size());
      std::erase_if(candidates, [&](Lit lit) { return !is_stamped(lit); });
    }
    return clique;
  }

 private:
  void stamp_excluded_by(Lit lit) {
    ++stamp_;
    for (Lit other : excluded_[lit]) stamps_[other.code()] = stamp_;
    meter_.charge(2 + excluded_[lit].size());
  }
  bool is_stamped(Lit lit) const { return stamps_[lit.code()] == stamp_; }

  Meter& meter_;
  const Groups<Lit> excluded_;
  std::vector<uint8_t> is_taken_;
  std::vector<uint64_t> stamps_;
  uint64_t stamp_ = 0;
};

}  // namespace

std::vector<ExclusiveGroup> exclusive_groups(const Problem& problem, Meter& meter) {
  constexpr size_t least_size = 3;
  CliqueCover cover(problem, meter);
  std::vector<ExclusiveGroup> groups;
  const auto add = [&](Lits literals, bool is_exactly_one) {
    cover.take(literals);
    groups.push_back({{literals.begin(), literals.end()}, is_exactly_one});
  };
  for (Lits clause : problem.clauses)
    if (clause.size() >= least_size && cover.is_free_clique(clause)) add(clause, true);
  for (Var var = 0; var < problem.num_vars(); ++var) {
    if (cover.is_taken(var)) continue;
    const std::vector<Lit> yes = cover.clique_of(positive(var)),
                           no = cover.clique_of(negative(var));
    const Lits larger = yes.size() >= no.size() ? yes : no;
    add(larger.first(larger.size() >= least_size ? larger.size() : 1), false);
  }
  return groups;
}

}  // namespace satcount
