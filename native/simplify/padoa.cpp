#include "simplify/padoa.hpp"

#include <algorithm>

#include "simplify/gates.hpp"
#include "simplify/passes.hpp"
#include "xor/rows.hpp"

namespace satcount {

Padoa::Padoa(const Problem& problem, std::span<const Var> candidates, Meter& meter)
    : num_vars_(problem.num_vars()),
      candidates_(candidates),
      meter_(meter),
      solver_(3 * size_t{num_vars_}, meter) {
  std::vector<Xor> rows;
  load_into(solver_, problem, rows);
  load_into(solver_, problem, rows, num_vars_);
  ClauseList links;
  for (Var var = 0; var < num_vars_; ++var) {
    blast({{var, twin(positive(var)).var(), differs(var).var()}, false}, links, {});
    meter.charge(12);
  }
  solver_.add_clauses(links);
  link_gates(problem);
  link_xors(problem, rows);
  solver_.set_rows(rows);
}

void Padoa::link_gates(const Problem& problem) {
  const Groups<uint32_t> occurs = occurrences(problem.clauses, num_vars_, meter_);
  GateClosure closure(problem.clauses, occurs, meter_);
  for (Var var : candidates_) closure.give(var);
  closure.close();

  std::vector<Lit> clause;
  for (Var gate : closure.order().subspan(candidates_.size())) {
    clause.assign(1, ~differs(gate));
    for (Lit output : {positive(gate), negative(gate)})
      for (uint32_t index : occurs[output]) {
        const Lits lits = problem.clauses[index];
        meter_.charge(lits.size());
        if (std::ranges::any_of(lits, [&](Lit lit) {
              return closure.position(lit.var()) > closure.position(gate);
            }))
          continue;
        for (Lit lit : lits)
          if (lit != output) clause.push_back(differs(lit.var()));
      }
    std::ranges::sort(clause);
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    solver_.add_clause(clause);
  }
}

void Padoa::link_xors(const Problem& problem, std::vector<Xor>& rows) {
  const auto of_differences = [&](Xor row) {
    for (Var& var : row.vars) var = differs(var).var();
    return Xor{std::move(row.vars), false};
  };
  for (const Xor& row : problem.xors) rows.push_back(of_differences(row));
  ClauseList links;
  for (const Xor& row : recover_rows(problem.clauses, num_vars_, meter_).rows)
    if (row.vars.size() <= longest_clausal_row) blast(of_differences(row), links, {});
  solver_.add_clauses(links);
}

// Assuming every agreement for every test would take quadratic time. So those of earlier blocks
// become units, level 1 holds those of later blocks, and only level 2 changes from test to test.
void Padoa::start_block(size_t index) {
  constexpr size_t block_size = 16;
  for (Lit agrees : std::exchange(kept_in_block_, {})) solver_.add_clause({agrees});
  for (Lits lemma : lemmas_) solver_.add_clause(lemma);
  lemmas_.clear();
  if (solver_.inprocessing_due()) solver_.inprocess();
  solver_.backtrack(0);
  block_end_ = std::min(index + block_size, candidates_.size());
  if (!solver_.propagate()) return;
  solver_.open_level();
  for (Var later : candidates_.subspan(block_end_)) solver_.assume(~differs(later));
  meter_.charge(candidates_.size() - block_end_);
}

// Two equal models agree everywhere, so a conflict among agreements means that there is no model,
// and then any support will do.
bool Padoa::assume_differing(size_t index) {
  solver_.backtrack(1);
  if (has_no_model_ || (has_no_model_ = !solver_.propagate())) return false;
  solver_.open_level();
  const Lit tested = solver_.saved_phase(candidates_[index]);
  bool possible = solver_.assume(tested) && solver_.assume(~twin(tested));
  for (Lit agrees : kept_in_block_) possible = possible && solver_.assume(agrees);
  for (size_t later = index + 1; later < block_end_; ++later)
    possible = possible && solver_.assume(~differs(candidates_[later]));
  return possible;
}

// The copies are interchangeable, so the agreements that rule out one difference rule out any
// difference. Later tests build on this: the next bit of a sum needs the last one settled.
void Padoa::record_determined(Var var) {
  for (Lit lit : solver_.failed_assumptions())
    if (lit.var() >= differs(0).var()) lemmas_.push(lit);
  lemmas_.push(~differs(var));
  lemmas_.close();
  block_end_ = 0;
}

// From two copies of a known model, the search only has to repair what the difference breaks.
void Padoa::steer_to_equal_models() {
  solver_.backtrack(1);
  for (Lit lit : model_)
    for (Lit phase : {lit, twin(lit), ~differs(lit.var())}) solver_.set_phase(phase);
  meter_.charge(model_.size());
}

void Padoa::keep(size_t index) { kept_in_block_.push_back(~differs(candidates_[index])); }

Limit Padoa::limit_after(uint64_t conflicts, uint64_t until) const {
  return {until, solver_.conflicts() + std::min(conflicts, unlimited - solver_.conflicts())};
}

Status Padoa::test_against_shared(Var var, uint64_t conflicts, uint64_t until) {
  const Lit tested = solver_.saved_phase(var);
  const Lit differing[] = {tested, ~twin(tested)};
  return solver_.solve(differing, limit_after(conflicts, until));
}

Status Padoa::test(size_t index, uint64_t conflicts, uint64_t until) {
  const Limit limit = limit_after(conflicts, until);
  const uint64_t conflicts_before = solver_.conflicts();
  Status status;
  steer_to_equal_models();
  do {
    if (index >= block_end_ || solver_.inprocessing_due()) start_block(index);
    status = assume_differing(index) ? solver_.search(2, solver_.until_inprocessing(limit))
                                     : Status::unsatisfiable;
  } while (status == Status::unknown && !solver_.reached(limit));

  if (status == Status::satisfiable) {
    model_.clear();
    for (Var var = 0; var < num_vars_; ++var) model_.push_back(solver_.true_literal(var));
  }
  if (status != Status::unsatisfiable)
    keep(index);
  else if (!has_no_model_ && solver_.conflicts() > conflicts_before)
    record_determined(candidates_[index]);
  return status;
}

}  // namespace satcount
