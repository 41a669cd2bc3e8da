#include "count/lookahead.hpp"

#include "simplify/cycles.hpp"

namespace satcount {

// If it does, the caller must propagate.
bool Prober::fails(Lit lit, bool keep_resolvents) {
  if (solver_.is_assigned(lit.var())) return false;
  const uint32_t level = solver_.level();
  solver_.decide(lit);
  const bool failed = !solver_.propagate();
  if (failed) {
    solver_.learn();
    ++statistics_.failed_literals;
  } else if (keep_resolvents) {
    for (Lit implied : solver_.trail_from(level + 1).subspan(1))
      if (std::ranges::binary_search(probed_vars_, implied.var())) resolvents_.add({~lit, implied});
  }
  solver_.backtrack(level);
  return failed;
}

bool Prober::fail_literals(const Component& component) {
  candidates_.clear();
  component.for_each_long([&](Words codes, bool) {
    const auto has = [&](Value value) {
      return std::ranges::any_of(
          codes, [&](uint32_t code) { return solver_.value(Lit::from_code(code)) == value; });
    };
    if (!has(Value::no) || has(Value::yes)) return;
    for (uint32_t code : codes) candidates_.push_back(~Lit::from_code(code));
  });
  std::ranges::sort(candidates_);
  candidates_.erase(std::unique(candidates_.begin(), candidates_.end()), candidates_.end());
  solver_.meter().charge(component.num_words());
  return std::ranges::all_of(candidates_,
                             [&](Lit lit) { return !fails(lit, false) || solver_.propagate(); });
}

bool Prober::resolve_hyper_binary(const Component& component) {
  probed_vars_ = component.vars;
  for (bool changed = true; std::exchange(changed, false);) {
    resolvents_.clear();
    for (Var var : component.vars)
      for (Lit lit : {positive(var), negative(var)}) {
        if (!fails(lit, true)) continue;
        if (!solver_.propagate()) return false;
        changed = true;
      }
  }
  return true;
}

Component Prober::reduce_equalities(const Component& component) {
  // Cycles are found among the component's own variables, numbered from 0.
  const auto local = [&](Lit lit) {
    return Lit(static_cast<Var>(std::ranges::lower_bound(component.vars, lit.var()) -
                                component.vars.begin()),
               lit.negative());
  };
  resolvents_.rename(local);
  std::vector<Variable> locals;
  for (Var var : component.vars) locals.push_back(vars_[var]);
  const std::optional<std::vector<Lit>> leaders =
      cycle_leaders({&resolvents_}, locals, solver_.meter());
  if (!leaders) return component;  // the search will find the contradiction

  const auto image = [&](Lit lit) {
    const Lit leader = (*leaders)[local(lit).var()] ^ lit.negative();
    return vars_[lit.var()].is_weighted() ? lit
                                          : Lit(component.vars[leader.var()], leader.negative());
  };
  reduced_ = {};
  for (Var var : component.vars)
    if (image(positive(var)).var() == var) reduced_.vars.push_back(var);
  if (reduced_.vars.size() == component.vars.size()) return component;
  statistics_.equalities += component.vars.size() - reduced_.vars.size();

  std::vector<Lit> clause;
  const auto add = [&](Words codes, bool is_reduced) {
    clause.clear();
    for (uint32_t code : codes) {
      clause.push_back(image(Lit::from_code(code)));
      is_reduced |= clause.back().code() != code;
    }
    std::ranges::sort(clause);
    clause.erase(std::unique(clause.begin(), clause.end()), clause.end());
    if (std::ranges::adjacent_find(clause, {}, &Lit::var) == clause.end())
      reduced_.add(clause, is_reduced);
  };
  for (size_t at = 0; at < component.binaries.size(); at += 2)
    add(component.binaries.subspan(at, 2), false);
  component.for_each_long(add);
  solver_.meter().charge(4 * component.num_words());
  return reduced_.view();
}

}  // namespace satcount
