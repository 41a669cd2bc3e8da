#include "cover/builder.hpp"

namespace satcount {

CoverBuilder::CoverBuilder(Cover& cover)
    : cover_(cover), rows_(cover.num_vars), locks_(cover.num_vars), literals_(cover.literals) {}

// The rows that have most of the tuple locked come first, since they lose the least freedom.
bool CoverBuilder::place_in_a_row(const Tuple& tuple, Lits implied) {
  const size_t num_words = rows_.num_words();
  const Lit any = tuple.literals[0];
  allowed_.resize(num_words);
  for (size_t word = 0; word < num_words; ++word)
    allowed_[word] = rows_.of(any)[word] | rows_.of(~any)[word];
  for (Lit lit : implied) {
    const uint64_t* against = locks_.of(~lit);
    for (size_t word = 0; word < num_words; ++word) allowed_[word] &= ~against[word];
  }
  cover_.meter.charge(implied.size() * (1 + num_words / 8));
  constexpr size_t most_failures = 16;
  size_t failures = 0;
  for (size_t pass = 0; pass < 4; ++pass)
    for (size_t word = 0; word < num_words; ++word) {
      uint64_t rows = pass < 2 ? 0 : ~uint64_t{0};
      for (Lit lit : tuple.lits()) rows |= locks_.of(lit)[word];
      rows &= allowed_[word] & (pass % 2 ? ~uint64_t{0} : rows_.word_of(tuple, word));
      for (allowed_[word] &= ~rows; rows; rows &= rows - 1) {
        const size_t row = 64 * word + static_cast<size_t>(std::countr_zero(rows));
        if (!cover_.repair.plan(rows_, row, implied, {.locks = &locks_})) {
          if (++failures == most_failures) return false;
          continue;
        }
        for (Lit lit : cover_.repair.changes()) rows_.take(row, ~lit), rows_.put(row, lit);
        for (Lit lit : implied) locks_.put(row, lit);
        return true;
      }
    }
  return false;
}

// False if the solver needs more time.
bool CoverBuilder::place(const Tuple& tuple, uint64_t until) {
  const std::optional<Lits> implied = cover_.implied_by(tuple.lits());
  if (!implied || (tuple.size && place_in_a_row(tuple, *implied))) return true;
  const std::vector<Lit> locked(implied->begin(), implied->end());
  Solver& solver = cover_.solver;
  // Random signs make the rows cover much by chance. A hard call goes on with those that it has.
  if (!std::exchange(is_solving_, true)) solver.shuffle(cover_.random);
  const uint64_t least =
      cover_.meter.after(4 * cover_.clauses.num_literals() + 20 * cover_.num_vars);
  const Status status = solver.solve(tuple.lits(), {.ticks = std::max(until, least)});
  if (status == Status::satisfiable) {
    const size_t row = rows_.add_row();
    locks_.add_row();
    for (Var var = 0; var < cover_.num_vars; ++var) rows_.put(row, solver.true_literal(var));
    for (Lit lit : locked) locks_.put(row, lit);
  }
  solver.backtrack(0);
  is_solving_ = status == Status::unknown;
  return !is_solving_;
}

bool CoverBuilder::finish_stem(uint64_t until) {
  const size_t last = cover_.strength - 1;
  const size_t end = last ? positions_[last - 1] & ~size_t{1} : literals_.size();
  Tuple stem;
  for (size_t index = 0; index < last; ++index) stem = stem.with(literals_[positions_[index]]);
  if (!cover_.implied_by(stem.lits())) return true;
  cover_.meter.charge(end - std::min(end, positions_[last]));
  for (size_t& position = positions_[last]; position < end; ++position) {
    const Lit lit = literals_[position];
    const Tuple tuple = stem.with(lit);
    if (!locks_.has(tuple) && (cover_.meter.reached(until) || !place(tuple, until))) return false;
  }
  return true;
}

// Each position stays below the variable of the one before it.
bool CoverBuilder::next_stem() {
  for (size_t index = cover_.strength - 1; index-- > 0;) {
    positions_[index + 1] = 0;
    if (++positions_[index] < (index ? positions_[index - 1] & ~size_t{1} : literals_.size()))
      return true;
  }
  return false;
}

bool CoverBuilder::run(uint64_t budget) {
  const uint64_t until = cover_.meter.after(budget + 2 * literals_.size());
  if (rows_.size() == 0 && !place({}, until)) return false;
  bool is_done = cover_.strength == 0;
  while (!is_done && finish_stem(until) && !(is_done = !next_stem()) &&
         !cover_.meter.reached(until)) {
  }
  cover_.keep(rows_);
  return is_done;
}

double CoverBuilder::estimate_coverage(size_t num_tuples) {
  size_t covered = 0, possible = 0;
  for (size_t trial = 0; trial < num_tuples; ++trial) {
    Tuple tuple;
    while (tuple.size < cover_.strength) {
      const Lit lit = literals_[cover_.random.below(literals_.size())];
      if (std::ranges::count(tuple.lits(), lit.var(), &Lit::var) == 0) tuple = tuple.with(lit);
    }
    const bool is_covered = cover_.best.has(tuple);
    covered += is_covered;
    possible += is_covered || cover_.implied_by(tuple.lits());
    cover_.meter.charge(10);
  }
  return static_cast<double>(covered) / static_cast<double>(std::max<size_t>(possible, 1));
}

}  // namespace satcount
