// A complete assignment for local search. It knows which clauses are false, and what each flip
// would change.
#pragma once

#include "base/groups.hpp"

namespace satcount {

class Flips {
 public:
  // The clauses must outlive it, and none may be empty.
  Flips(const ClauseList& clauses, size_t num_vars, Meter& meter)
      : clauses_(clauses),
        occurs_(occurrences(clauses, num_vars, meter)),
        meter_(meter),
        values_(num_vars),
        states_(clauses.size()),
        position_(clauses.size()) {}

  template <class ValueOf>
  void start(ValueOf&& value_of) {
    for (Var var = 0; var < values_.size(); ++var) values_[var] = value_of(var);
    breaks_.assign(values_.size(), 0);
    makes_.assign(values_.size(), 0);
    falsified_.clear();
    for (uint32_t clause = 0; clause < clauses_.size(); ++clause) {
      ClauseState& state = states_[clause] = {0, 0};
      for (Lit lit : clauses_[clause]) {
        const uint32_t is_true = values_[lit.var()] != lit.negative();
        state.num_true += is_true;
        state.true_vars ^= lit.var() * is_true;
      }
      if (state.num_true == 0) falsify(clause);
      if (state.num_true == 1) ++breaks_[state.true_vars];
      meter_.charge(clauses_[clause].size());
    }
  }

  void flip(Var var) {
    const Lit now_true(var, values_[var]);
    values_[var] ^= 1;
    for (uint32_t clause : occurs_[now_true]) {
      ClauseState& state = states_[clause];
      if (state.num_true == 0) {
        satisfy(clause);
        ++breaks_[var];
      } else if (state.num_true == 1) {
        --breaks_[state.true_vars];
      }
      ++state.num_true;
      state.true_vars ^= var;
    }
    for (uint32_t clause : occurs_[~now_true]) {
      ClauseState& state = states_[clause];
      state.true_vars ^= var;
      if (--state.num_true == 0) {
        falsify(clause);
        --breaks_[var];
      } else if (state.num_true == 1) {
        ++breaks_[state.true_vars];
      }
    }
    meter_.charge(4 + occurs_[now_true].size() + occurs_[~now_true].size());
  }

  size_t num_vars() const { return values_.size(); }
  bool value(Var var) const { return values_[var]; }
  // The clauses that its flip would falsify, and those that it would satisfy.
  int32_t breaks(Var var) const { return breaks_[var]; }
  int32_t makes(Var var) const { return makes_[var]; }
  size_t num_false() const { return falsified_.size(); }
  // The top half of a random word chooses it.
  Lits false_clause(uint64_t word) const {
    return clauses_[falsified_[(word >> 32) * falsified_.size() >> 32]];
  }

 private:
  struct ClauseState {
    uint32_t num_true;
    Var true_vars;  // their XOR, which names the variable if there is only one
  };

  void falsify(uint32_t clause) {
    position_[clause] = static_cast<uint32_t>(falsified_.size());
    falsified_.push_back(clause);
    for (Lit lit : clauses_[clause]) ++makes_[lit.var()];
  }

  void satisfy(uint32_t clause) {
    position_[falsified_[position_[clause]] = falsified_.back()] = position_[clause];
    falsified_.pop_back();
    for (Lit lit : clauses_[clause]) --makes_[lit.var()];
  }

  const ClauseList& clauses_;
  const Groups<uint32_t> occurs_;
  Meter& meter_;
  std::vector<uint8_t> values_;
  std::vector<ClauseState> states_;
  std::vector<int32_t> breaks_, makes_;
  std::vector<uint32_t> falsified_, position_;
};

}  // namespace satcount
