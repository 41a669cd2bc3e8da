#include "cover/shrinker.hpp"

namespace satcount {

CoverShrinker::CoverShrinker(Cover& cover)
    : cover_(cover),
      rows_(cover.best),
      is_dead_(rows_.size()),
      is_column_(cover.num_vars),
      is_weighted_(cover.num_vars) {
  grow(losses_, rows_.size() * cover.num_vars, 0, cover.meter);
  for (Var var : cover.columns) is_column_[var] = 1;
  cover.for_each_unique_tuple([&](const Tuple& tuple, size_t row) { add_loss(row, tuple, 1); });
}

uint64_t CoverShrinker::key_of(const Tuple& tuple) {
  uint64_t key = 0;
  for (Lit lit : tuple.lits()) key += mix64(lit.code() + 1);
  return key;
}

int64_t CoverShrinker::weight_of(const Tuple& tuple) const {
  for (Lit lit : tuple.lits())
    if (!is_weighted_[lit]) return 1;
  cover_.meter.charge(4);
  const auto found = extra_weights_.find(key_of(tuple));
  return 1 + (found == extra_weights_.end() ? 0 : found->second);
}

void CoverShrinker::add_weight(const Tuple& uncovered, int64_t weight) {
  extra_weights_[key_of(uncovered)] += weight;
  for (Lit lit : uncovered.lits()) is_weighted_[lit] = 1;
}

void CoverShrinker::add_loss(size_t row, const Tuple& tuple, int64_t sign) {
  const int64_t weight = sign * weight_of(tuple);
  for (Lit lit : tuple.lits()) losses_of(row)[lit.var()] += weight;
}

void CoverShrinker::list_literals(size_t row) {
  literals_.clear();
  for (Var var : cover_.columns)
    for (Lit lit : {positive(var), negative(var)})
      if (rows_.has(row, lit)) literals_.push_back(lit);
  cover_.meter.charge(cover_.columns.size());
}

// The row must lack the literal, and `literals_` must be what it has.
void CoverShrinker::account_for(size_t row, Lit lit, int64_t sign) {
  cover_.for_each_rare_tuple(rows_, lit, literals_, [&](const Tuple& tuple, size_t other) {
    add_loss(other == no_row ? row : other, tuple, other == no_row ? sign : -sign);
    if (other == no_row && sign < 0) uncovered_.push_back(tuple);
  });
}

void CoverShrinker::delete_row() {
  size_t lightest = no_row;
  int64_t least = INT64_MAX;
  for (size_t row = 0; row < rows_.size(); ++row) {
    const int64_t loss = std::reduce(losses_of(row), losses_of(row) + cover_.num_vars);
    if (!is_dead_[row] && loss < least) least = loss, lightest = row;
  }
  cover_.meter.charge(losses_.size() / 8);
  is_dead_[lightest] = 1;
  for (list_literals(lightest); !literals_.empty();) {
    const Lit lit = literals_.back();
    literals_.pop_back();
    rows_.take(lightest, lit);
    account_for(lightest, lit, -1);
  }
}

// All old literals leave before a new one comes, so the row never has an impossible tuple.
void CoverShrinker::move(size_t row, const std::vector<Lit>& changes) {
  for (Lit lit : changes) rows_.take(row, ~lit);
  list_literals(row);
  const size_t num_kept = literals_.size();
  std::vector<Lit> of_columns;
  for (Lit lit : changes) is_column_[lit.var()] ? of_columns.push_back(lit) : rows_.put(row, lit);
  for (Lit lit : of_columns) account_for(row, ~lit, -1), literals_.push_back(~lit);
  literals_.resize(num_kept);
  for (Lit lit : of_columns) account_for(row, lit, 1), literals_.push_back(lit);
  for (Lit lit : of_columns) rows_.put(row, lit);
  std::erase_if(uncovered_, [&](const Tuple& tuple) { return rows_.has(row, tuple); });
  cover_.meter.charge(uncovered_.size());
}

// By what the literals themselves would lose. Chance breaks ties, and adds one other row.
void CoverShrinker::list_candidates(Lits wanted) {
  constexpr size_t most_candidates = 6;
  candidates_.clear();
  for (size_t row = 0; row < rows_.size(); ++row) {
    if (is_dead_[row]) continue;
    int64_t loss = 0;
    for (Lit lit : wanted) loss += rows_.has(row, lit) ? 0 : losses_of(row)[lit.var()];
    candidates_.emplace_back(static_cast<double>(loss) + cover_.random.unit(), row);
  }
  cover_.meter.charge(rows_.size() * (2 + wanted.size() / 2));
  if (candidates_.size() <= most_candidates) return;
  std::ranges::partial_sort(candidates_, candidates_.begin() + most_candidates);
  const size_t others = candidates_.size() - most_candidates;
  candidates_[most_candidates] = candidates_[most_candidates + cover_.random.below(others)];
  candidates_.resize(most_candidates + 1);
}

void CoverShrinker::step() {
  constexpr size_t most_compared = 256, most_cells = 20'000;
  const size_t at = cover_.random.below(uncovered_.size());
  const Tuple tuple = uncovered_[at];
  const std::optional<Lits> closure = cover_.implied_by(tuple.lits());
  const Lits implied = closure.value();
  list_candidates(implied.size() * rows_.size() <= most_cells ? implied : tuple.lits());
  // Tuples that were lost together are neighbours in the list, and tend to come back together.
  const size_t first = at - std::min(at, most_compared / 2);
  const auto near =
      std::span(uncovered_).subspan(first, std::min(most_compared, uncovered_.size() - first));
  std::vector<int64_t> weights;
  for (const Tuple& other : near) weights.push_back(weight_of(other));
  const int64_t most_gain = std::reduce(weights.begin(), weights.end());
  Repair& repair = cover_.repair;
  std::vector<Lit> changes;
  size_t best_row = no_row;
  int64_t least_harm = INT64_MAX / 2;
  for (const auto& [_, row] : candidates_) {
    if (!repair.plan(rows_, row, implied, {nullptr, losses_of(row), least_harm + most_gain}))
      continue;
    int64_t harm = repair.cost();
    for (size_t index = 0; index < near.size(); ++index)
      if (std::ranges::all_of(near[index].lits(), [&](Lit lit) { return repair.is_true(lit); }))
        harm -= weights[index];
    cover_.meter.charge(near.size());
    if (harm >= least_harm) continue;
    least_harm = harm, best_row = row;
    changes.assign(repair.changes().begin(), repair.changes().end());
  }
  if (best_row == no_row) return;
  if (least_harm < 0) return move(best_row, changes);
  add_weight(tuple, 1 + least_harm / 4);
}

void CoverShrinker::run(uint64_t budget, size_t fewest_rows) {
  const uint64_t until = cover_.meter.after(budget);
  while (!cover_.meter.reached(until) && cover_.best.size() > std::max<size_t>(fewest_rows, 1)) {
    uncovered_.empty() ? delete_row() : step();
    if (uncovered_.empty()) cover_.keep(rows_, is_dead_);
  }
}

}  // namespace satcount
