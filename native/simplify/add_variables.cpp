// Bounded variable addition (Manthey, Heule and Biere 2012), on binary clauses. If each of m
// literals has a clause with each of n others, a new variable says that not all of the m hold, and
// m + n clauses replace the m * n. A search that branches on it then cuts the two sets apart.
#include <queue>

#include "simplify/passes.hpp"

namespace satcount {

namespace {

class VariableAdder {
 public:
  VariableAdder(Problem& problem, Meter& meter)
      : problem_(problem),
        meter_(meter),
        partners_(2 * size_t{problem.num_vars()}),
        tallies_(partners_.size()) {
    for (Lits clause : ClauseList(std::exchange(problem.clauses, {}))) {
      clause.size() == 2 ? link(clause[0], clause[1]) : problem.clauses.add(clause);
      meter.charge(2 + clause.size());
    }
    for (uint32_t code = 0; code < partners_.size(); ++code) {
      std::vector<Lit>& own = partners_[code];
      std::ranges::sort(own);
      own.erase(std::unique(own.begin(), own.end()), own.end());
      enqueue(Lit::from_code(code));
      meter.charge(2 + 2 * own.size());
    }
  }

  void run(uint64_t until) {
    while (!queue_.empty() && !meter_.reached(until)) {
      const auto [degree, lit] = queue_.top();
      queue_.pop();
      meter_.charge(10);
      degree == partners_[lit.code()].size() ? factor_around(lit) : enqueue(lit);
    }
    for (uint32_t code = 0; code < partners_.size(); ++code)
      for (Lit partner : partners_[code])
        if (code < partner.code()) problem_.clauses.add({Lit::from_code(code), partner});
    meter_.charge(problem_.num_literals());
  }

 private:
  static int64_t saving(size_t left, size_t right) {
    return static_cast<int64_t>(left * right) - static_cast<int64_t>(left + right);
  }

  void link(Lit one, Lit other) {
    partners_[one.code()].push_back(other);
    partners_[other.code()].push_back(one);
  }
  void enqueue(Lit lit) {
    if (partners_[lit.code()].size() > 2) queue_.emplace(partners_[lit.code()].size(), lit);
  }

  // The left side grows greedily, and the right side is the partners that all of it has. A
  // literal's tally is the number of its partners on the right.
  void factor_around(Lit start) {
    std::vector<Lit> left{start}, right = partners_[start.code()], candidates;
    for (Lit member : right) {
      for (Lit lit : partners_[member.code()])
        if (tallies_[lit.code()]++ == 0 && lit != start) candidates.push_back(lit);
      meter_.charge(2 + partners_[member.code()].size());
    }
    const std::vector<Lit> tallied = candidates;
    const auto tally_of = [&](Lit lit) { return tallies_[lit.code()]; };
    while (!candidates.empty()) {
      meter_.charge(candidates.size());
      const auto best = std::ranges::max_element(candidates, {}, tally_of);
      if (saving(left.size() + 1, tally_of(*best)) <= saving(left.size(), right.size())) break;
      const std::vector<Lit>& own = partners_[left.emplace_back(*best).code()];
      candidates.erase(best);
      std::erase_if(right, [&](Lit member) {
        if (std::ranges::binary_search(own, member)) return false;
        for (Lit lit : partners_[member.code()]) --tallies_[lit.code()];
        meter_.charge(partners_[member.code()].size());
        return true;
      });
      meter_.charge(4 * right.size());
    }
    for (Lit lit : tallied) tallies_[lit.code()] = 0;
    tallies_[start.code()] = 0;
    constexpr int64_t least_saving = 4;
    if (saving(left.size(), right.size()) < least_saving) return;
    std::ranges::sort(left);
    replace(std::move(left), std::move(right));
    enqueue(start);
  }

  bool has_hidden(Lits lits) const {
    return std::ranges::any_of(
        lits, [&](Lit lit) { return problem_.vars[lit.var()].role == Role::hidden; });
  }

  // Both sides are sorted. The new variable comes last, so the lists of partners stay sorted.
  void replace(std::vector<Lit> left, std::vector<Lit> right) {
    if (std::pair(has_hidden(right), right.size()) < std::pair(has_hidden(left), left.size()))
      std::swap(left, right);
    const Lit added = positive(problem_.num_vars());
    problem_.vars.push_back({.role = has_hidden(left) ? Role::hidden : Role::defined});
    partners_.resize(partners_.size() + 2);
    tallies_.resize(partners_.size());
    const auto reroute = [&](Lits side, Lits other_side, Lit partner) {
      for (Lit member : side) {
        meter_.charge(4 + 2 * partners_[member.code()].size());
        std::erase_if(partners_[member.code()],
                      [&](Lit lit) { return std::ranges::binary_search(other_side, lit); });
        link(member, partner);
      }
      enqueue(partner);
    };
    reroute(left, right, added);
    reroute(right, left, ~added);
    // A side with both signs of a variable never holds as a whole, so `added` is true anyway.
    if (std::ranges::adjacent_find(left, {}, &Lit::var) != left.end()) return;
    for (Lit lit : left) problem_.clauses.push(~lit);
    problem_.clauses.push(~added);
    problem_.clauses.close();
  }

  Problem& problem_;
  Meter& meter_;
  std::vector<std::vector<Lit>> partners_;  // by the code of a literal
  std::vector<uint32_t> tallies_;
  std::priority_queue<std::pair<size_t, Lit>> queue_;
};

}  // namespace

void add_variables(Problem& problem, uint64_t budget, Meter& meter) {
  const uint64_t until = meter.after(budget);
  VariableAdder(problem, meter).run(until);
}

}  // namespace satcount
