// From the user's numbering to a Problem.
#include <algorithm>
#include <bit>

#include "parse/number.hpp"
#include "simplify/problem.hpp"
#include "xor/rows.hpp"

namespace satcount {

namespace {

// Numbers the names that occur, in order. A bit for each possible name would be 12 MB at the limit,
// so the bits are kept in pages, and only pages with a name in them exist.
class Numbering {
 public:
  explicit Numbering(uint32_t num_vars) : page_of_(num_vars / names_in_page + 1, absent) {}

  void add(std::span<const int32_t> literals, Meter& meter) {
    for (int32_t literal : literals) {
      const auto name = static_cast<uint32_t>(std::abs(literal));
      uint32_t& page = page_of_.at(name / names_in_page);
      if (page == absent) {
        page = static_cast<uint32_t>(words_.size());
        words_.resize(words_.size() + names_in_page / 32);
      }
      words_[page + name % names_in_page / 32].present |= uint32_t{name != 0} << name % 32;
      meter.charge(1);
    }
  }

  // Ends the adding, and returns the names in order.
  std::vector<uint32_t> close() {
    std::vector<uint32_t> names;
    for (uint32_t page = 0; page < page_of_.size(); ++page)
      for (uint32_t index = 0; page_of_[page] != absent && index < names_in_page / 32; ++index) {
        Word& word = words_[page_of_[page] + index];
        word.first_var = static_cast<Var>(names.size());
        for (uint32_t rest = word.present; rest; rest &= rest - 1)
          names.push_back(page * names_in_page + 32 * index + std::countr_zero(rest));
      }
    return names;
  }

  Lit operator()(int32_t literal) const {
    const auto name = static_cast<uint32_t>(std::abs(literal));
    const Word& word = words_[page_of_[name / names_in_page] + name % names_in_page / 32];
    return {word.first_var + std::popcount(word.present & ((1u << name % 32) - 1)), literal < 0};
  }

 private:
  static constexpr uint32_t names_in_page = 2048, absent = UINT32_MAX;
  struct Word {
    uint32_t present = 0;
    Var first_var = 0;
  };
  std::vector<uint32_t> page_of_;
  std::vector<Word> words_;
};

void load_clauses(std::span<const int32_t> literals, const Numbering& number, Problem& problem,
                  Meter& meter) {
  problem.clauses.reserve(static_cast<size_t>(std::ranges::count(literals, 0)), literals.size());
  LitMap<uint32_t> seen_in(problem.num_vars());
  uint32_t stamp = 1;
  bool tautology = false;
  for (int32_t literal : literals) {
    if (literal != 0) {
      const Lit lit = number(literal);
      tautology |= seen_in[~lit] == stamp;
      if (std::exchange(seen_in[lit], stamp) != stamp) problem.clauses.push(lit);
      continue;
    }
    meter.charge(1 + problem.clauses.open_clause().size());
    if (std::exchange(tautology, false))
      problem.clauses.abandon();
    else
      problem.clauses.close();
    ++stamp;
  }
}

void load_xors(std::span<const int32_t> literals, const Numbering& number, Problem& problem,
               Meter& meter) {
  Xor row{{}, true};
  for (int32_t literal : literals) {
    meter.charge(4);
    if (literal != 0) {
      row.vars.push_back(number(literal).var());
      row.parity ^= literal < 0;
    } else {
      canonicalise(row);
      problem.xors.push_back(std::exchange(row, {{}, true}));
    }
  }
}

// Returns the number of counted variables that have a weight listed.
int64_t load_weights(const Source& source, const Numbering& number, Problem& problem,
                     Meter& meter) {
  struct Listed {
    Var var;
    Rational by_sign[2];
  };
  std::vector<Listed> listed;
  std::string_view texts = source.weights;
  for (int32_t literal : source.weighted_literals) {
    Rational value = take_stored_weight(texts, meter);
    const Lit lit = number(literal);
    Variable& variable = problem.vars[lit.var()];
    if (variable.role == Role::hidden) continue;
    if (!variable.is_weighted()) {
      variable.weight = static_cast<uint32_t>(listed.size());
      listed.push_back({lit.var(), {}});
    }
    listed[variable.weight].by_sign[lit.negative()] = std::move(value);
  }

  for (auto& [var, by_sign] : listed) {
    auto [yes, no, denominator] = over_one_denominator(by_sign[0], by_sign[1], meter);
    const Weight& weight = problem.weights.emplace_back(Weight{std::move(yes), std::move(no)});
    problem.denominators.push_back(std::move(denominator));
    for (Lit lit : {positive(var), negative(var)}) {
      if (!weight.of(lit.negative()).is_zero()) continue;
      problem.clauses.add({~lit});
      problem.cut_zero_weights = true;
    }
  }
  return static_cast<int64_t>(listed.size());
}

}  // namespace

Problem load(const Source& source, Meter& meter) {
  Numbering number(source.num_vars);
  for (auto literals : {source.clauses, source.xors, source.assumed, source.weighted_literals})
    number.add(literals, meter);

  Problem problem;
  const int64_t num_counted =
      source.shown ? static_cast<int64_t>(source.shown->size()) : source.num_vars;
  problem.doublings = num_counted;
  std::span<const int32_t> later_shown = source.shown.value_or(std::span<const int32_t>());
  for (uint32_t name : number.close()) {
    while (!later_shown.empty() && later_shown[0] < static_cast<int32_t>(name))
      later_shown = later_shown.subspan(1);
    const bool counted =
        !source.shown || (!later_shown.empty() && later_shown[0] == static_cast<int32_t>(name));
    problem.vars.push_back({name, counted ? Role::support : Role::hidden});
    problem.doublings -= counted;
    meter.charge(1);
  }

  load_clauses(source.clauses, number, problem, meter);
  load_xors(source.xors, number, problem, meter);
  for (int32_t literal : source.assumed) problem.clauses.add({number(literal)});
  const int64_t num_listed = load_weights(source, number, problem, meter);
  if (source.unlisted_weigh_half) problem.doublings -= num_counted - num_listed;
  normalise(problem, meter);
  return problem;
}

}  // namespace satcount
