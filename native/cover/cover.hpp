// What the kernels of a covering sample share. Such a sample has, for every tuple of literals that
// some model has, a row with it. The tuples are over the support and some further free variables.
#pragma once

#include "cover/repair.hpp"
#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

#define P(n, d)                                      \
  ([] {                                              \
    static long v = getenv(n) ? atol(getenv(n)) : d; \
    return v;                                        \
  }())
struct Cover {
  // The problem must have a model and no XOR rows. The free variables follow its own.
  Cover(const Problem& problem, size_t num_free, size_t tuple_size, uint64_t seed, Meter& meter);

  // The literals and all that they imply by unit propagation, or nothing if they conflict. It keeps
  // the work on a beginning that they share with the last call's, and is valid until the next.
  std::optional<Lits> implied_by(Lits literals);
  // Records the best sample so far: these rows, of which those in `is_dead` do not count.
  void keep(const SampleRows& rows, const std::vector<uint8_t>& is_dead = {});
  // Its values, a byte each, row after row. The support comes first, in the problem's order.
  std::string best_values() const;
  // Calls `visit(tuple, row)` for each tuple of this literal and others of those that at most one
  // row has. The row may be `no_row`.
  template <class Visit>
  void for_each_rare_tuple(const SampleRows& rows, Lit lit, Lits others, Visit&& visit);
  // The same for all tuples that exactly one row of the best sample has.
  template <class Visit>
  void for_each_unique_tuple(Visit&& visit);

  Meter& meter;
  Random random;
  const ClauseList clauses;
  const size_t num_vars;
  Solver solver;
  Repair repair;
  std::vector<Var> columns;   // those with most consequences first
  std::vector<Lit> literals;  // both of each column
  size_t strength;            // the size of a tuple, which is at most the number of columns
  SampleRows best;

 private:
  std::vector<Lit> decided_;
};

template <class Visit>
void Cover::for_each_rare_tuple(const SampleRows& rows, Lit lit, Lits others, Visit&& visit) {
  const size_t num_words = rows.num_words();
  const auto complete = [&](const Tuple& stem, const uint64_t* having, Lits lasts) {
    for (Lit last : lasts)
      if (const size_t row = only_row(having, rows.of(last), num_words); row != several_rows)
        visit(stem.with(last), row);
    meter.charge(2 + lasts.size() * (2 + num_words / 4) / 4);
  };
  if (strength == 1) return complete({}, rows.of(lit), {&lit, 1});
  if (strength == 2) return complete(Tuple().with(lit), rows.of(lit), others);
  std::vector<uint64_t> having(num_words);
  for (size_t index = 0; index < others.size(); ++index) {
    const Tuple stem = Tuple().with(lit).with(others[index]);
    for (size_t word = 0; word < num_words; ++word) having[word] = rows.word_of(stem, word);
    complete(stem, having.data(), others.first(index));
  }
}

template <class Visit>
void Cover::for_each_unique_tuple(Visit&& visit) {
  for (size_t index = 0; index < literals.size(); ++index)
    for_each_rare_tuple(best, literals[index], Lits(literals).first(index),
                        [&](const Tuple& tuple, size_t row) {
                          if (row != no_row) visit(tuple, row);
                        });
}

}  // namespace satcount
