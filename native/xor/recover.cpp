#include <algorithm>

#include "base/bits.hpp"
#include "base/random.hpp"
#include "xor/rows.hpp"

namespace satcount {

namespace {

constexpr size_t shortest_row = 3, longest_row = 6;
constexpr uint64_t odd_assignments = 0x6996966996696996;

// The assignments to `vars` that the clause forbids, as a truth table; none if it has other
// variables.
uint64_t forbidden_by(Lits clause, std::span<const Var> vars) {
  uint64_t table = ~uint64_t{0};
  for (Lit lit : clause) {
    const size_t index = std::ranges::find(vars, lit.var()) - vars.begin();
    if (index == vars.size()) return 0;
    table &= lit.negative() ? truth_table_of[index] : ~truth_table_of[index];
  }
  return table;
}

// Clauses of a fitting length that share their variables with another, grouped by a hash of them.
std::vector<std::pair<uint64_t, uint32_t>> candidates_by_variables(const ClauseList& clauses,
                                                                   Meter& meter) {
  std::vector<std::pair<uint64_t, uint32_t>> keyed;
  std::vector<uint8_t> tally(std::bit_ceil(4 * size_t{clauses.size()} + 1));
  for (uint32_t index = 0; index < clauses.size(); ++index) {
    if (clauses[index].size() < shortest_row || clauses[index].size() > longest_row) continue;
    uint64_t key = 0;
    for (Lit lit : clauses[index]) key += mix64(lit.var() + 1);
    keyed.emplace_back(key, index);
    uint8_t& seen = tally[key & (tally.size() - 1)];
    seen += seen < UINT8_MAX;
    meter.charge(4);
  }
  std::erase_if(keyed, [&](const auto& entry) {
    return tally[entry.first & (tally.size() - 1)] < 1u << (clauses[entry.second].size() - 2);
  });
  std::ranges::sort(keyed, [&](const auto& left, const auto& right) {
    meter.charge(1);
    return left < right;
  });
  return keyed;
}

}  // namespace

RecoveredRows recover_rows(const ClauseList& clauses, size_t num_vars, Meter& meter) {
  RecoveredRows found{{}, std::vector<uint32_t>(clauses.size(), RecoveredRows::no_row)};
  const auto keyed = candidates_by_variables(clauses, meter);
  if (keyed.empty()) return found;
  const Groups<uint32_t> short_clauses(num_vars, [&](auto&& emit) {
    for (uint32_t index = 0; index < clauses.size(); ++index)
      if (!clauses[index].empty() && clauses[index].size() < longest_row)
        emit(std::ranges::max(clauses[index]).var(), index);
    meter.charge(clauses.size());
  });

  std::vector<Var> vars;
  for (size_t first = 0, last = 0; first < keyed.size(); first = last) {
    while (last < keyed.size() && keyed[last].first == keyed[first].first) ++last;
    const auto group = std::span(keyed).subspan(first, last - first);
    vars.clear();
    for (Lit lit : clauses[group[0].second]) vars.push_back(lit.var());
    std::ranges::sort(vars);
    meter.charge(8 * group.size());

    uint64_t forbidden = 0;
    for (const auto& entry : group) forbidden |= forbidden_by(clauses[entry.second], vars);
    for (bool parity : {false, true}) {
      // A shorter row needs only the start of the six-variable table.
      const uint64_t in_range =
          vars.size() == 6 ? ~uint64_t{0} : (uint64_t{1} << (1u << vars.size())) - 1;
      const uint64_t wrong = (parity ? ~odd_assignments : odd_assignments) & in_range;
      if (2 * std::popcount(forbidden & wrong) < std::popcount(wrong)) continue;
      uint64_t missing = wrong & ~forbidden;
      constexpr size_t longest_scan = 32;
      for (size_t index = 0; missing && index < vars.size(); ++index) {
        const auto nearby = short_clauses[vars[index]];
        if (nearby.size() > longest_scan) continue;
        for (uint32_t clause : nearby) missing &= ~forbidden_by(clauses[clause], vars);
        meter.charge(2 * nearby.size());
      }
      if (missing) continue;

      for (const auto& entry : group) {
        const uint64_t table = forbidden_by(clauses[entry.second], vars) & in_range;
        if (table && !(table & ~wrong))
          found.row_of_clause[entry.second] = static_cast<uint32_t>(found.rows.size());
      }
      found.rows.push_back({vars, parity});
    }
  }
  return found;
}

}  // namespace satcount
