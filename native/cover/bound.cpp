#include "cover/bound.hpp"

#include <ranges>

namespace satcount {

size_t bound_by_independence(const Cover& cover) {
  if (cover.strength < 2) return 1;
  const auto are_independent = [&](Var one, Var other) {
    for (Lit first : {positive(one), negative(one)})
      for (Lit second : {positive(other), negative(other)})
        if (!cover.best.has(Tuple().with(first).with(second))) return false;
    return true;
  };
  std::vector<Var> independent;
  for (Var var : cover.columns | std::views::reverse) {
    if (std::ranges::all_of(independent, [&](Var other) { return are_independent(var, other); }))
      independent.push_back(var);
    cover.meter.charge(2 * independent.size());
  }
  if (independent.size() < 2) return 1;
  for (size_t rows = 4;; ++rows) {
    uint64_t most = 1;
    for (size_t chosen = 1; chosen <= (rows + 1) / 2; ++chosen)
      most = most * (rows - chosen) / chosen;
    if (most >= independent.size()) return rows;
  }
}

// Each row gives equally many, since the set can have only one tuple from it.
void ExclusiveTuples::draw_candidates(size_t how_many) {
  const size_t num_rows = cover_.best.size(), each = 1 + how_many / num_rows;
  std::vector<std::vector<Tuple>> drawn(num_rows);
  std::vector<uint64_t> seen(num_rows);
  cover_.for_each_unique_tuple([&](const Tuple& tuple, size_t row) {
    if (++seen[row] <= each) return drawn[row].push_back(tuple);
    if (const uint64_t place = cover_.random.below(seen[row]); place < each)
      drawn[row][place] = tuple;
  });
  candidates_ = largest_;
  for (const std::vector<Tuple>& own : drawn)
    candidates_.insert(candidates_.end(), own.begin(), own.end());
  // The tuples on the same variables exclude each other, whether or not they are rare.
  for (size_t row = 0; row < std::min<size_t>(num_rows, 64) && cover_.strength; ++row) {
    Tuple& tuple = candidates_.emplace_back();
    for (Var var : std::span(cover_.columns).last(cover_.strength))
      tuple = tuple.with({var, cover_.best.has(row, negative(var))});
  }
}

// Two tuples exclude each other if they imply opposite literals.
void ExclusiveTuples::find_exclusions() {
  const size_t size = candidates_.size();
  BitMatrix implying(2 * cover_.num_vars, size);
  excludes_ = BitMatrix(size, size);
  for (size_t index = 0; index < size; ++index) {
    const Lits implied = cover_.implied_by(candidates_[index].lits()).value();
    for (Lit lit : implied) set_bit(implying[lit.code()], index);
  }
  for (size_t index = 0; index < size; ++index) {
    const MutableBits own = excludes_[index];
    for (size_t code = 0; code < 2 * cover_.num_vars; ++code) {
      if (!test_bit(implying[code], index)) continue;
      const Bits others = implying[code ^ 1];
      for (size_t word = 0; word < own.size(); ++word) own[word] |= others[word];
      cover_.meter.charge(1 + own.size() / 8);
    }
    cover_.meter.charge(cover_.num_vars);
  }
}

// It adds a tuple that fits, or else swaps one in for the only member that it does not exclude. Now
// and then it forces a random one in.
void ExclusiveTuples::search(uint64_t budget) {
  constexpr uint64_t tabu_steps = 7, steps_between_kicks = 200;
  const size_t size = candidates_.size();
  std::vector<uint32_t> members, clashes(size), options[2];
  std::vector<uint64_t> barred_until(size);
  uint64_t step = 0;
  const auto count_clashes = [&](uint32_t member, uint32_t change) {
    const Bits own = excludes_[member];
    for (size_t other = 0; other < size; ++other)
      clashes[other] += test_bit(own, other) ? 0 : change;
    cover_.meter.charge(size / 4);
  };
  const auto force_in = [&](uint32_t tuple) {
    std::erase_if(members, [&](uint32_t member) {
      if (test_bit(excludes_[tuple], member)) return false;
      count_clashes(member, UINT32_MAX);
      barred_until[member] = step + tabu_steps;
      return true;
    });
    members.push_back(tuple);
    count_clashes(tuple, 1);
    barred_until[tuple] = unlimited;
    if (members.size() < largest_.size()) return;
    largest_.clear();
    for (uint32_t member : members) largest_.push_back(candidates_[member]);
  };
  for (uint32_t tuple = 0, end = static_cast<uint32_t>(largest_.size()); tuple < end; ++tuple)
    force_in(tuple);
  const uint64_t until = cover_.meter.after(budget);
  for (uint64_t swaps = 0; members.size() < cover_.best.size(); ++step) {
    options[0].clear(), options[1].clear();
    for (uint32_t tuple = 0; tuple < size; ++tuple)
      if (clashes[tuple] < 2 && barred_until[tuple] <= step)
        options[clashes[tuple]].push_back(tuple);
    cover_.meter.charge(10 + size / 4);
    if (options[0].empty() && cover_.meter.reached(until)) return;
    const std::vector<uint32_t>& best = options[options[0].empty()];
    const bool is_stuck =
        best.empty() || (options[0].empty() && ++swaps % steps_between_kicks == 0);
    force_in(is_stuck ? static_cast<uint32_t>(cover_.random.below(size))
                      : best[cover_.random.below(best.size())]);
  }
}

size_t ExclusiveTuples::improve(size_t num_candidates, uint64_t budget) {
  draw_candidates(num_candidates);
  if (candidates_.empty()) return 1;
  find_exclusions();
  search(budget);
  return largest_.size();
}

}  // namespace satcount
