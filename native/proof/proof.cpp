#include "proof/proof.hpp"

#include <map>
#include <numeric>
#include <ranges>
#include <unordered_map>

namespace satcount {

namespace {

std::vector<int32_t> from_one_to(uint32_t last) {
  std::vector<int32_t> numbers(last);
  std::iota(numbers.begin(), numbers.end(), 1);
  return numbers;
}

std::vector<int32_t> negated(Numbers literals) {
  std::vector<int32_t> result;
  for (int32_t literal : literals) result.push_back(-literal);
  return result;
}

// For each variable that others were merged into: the literals that equal it, itself first.
std::map<int32_t, std::vector<int32_t>> classes_of(const Problem& problem) {
  std::map<int32_t, std::vector<int32_t>> classes;
  std::unordered_map<int32_t, int32_t> leader_of;
  for (auto [leaving, staying] : problem.merged | std::views::reverse) {
    if (const auto found = leader_of.find(std::abs(staying)); found != leader_of.end())
      staying = staying < 0 ? -found->second : found->second;
    leader_of[leaving] = staying;
    classes.try_emplace(std::abs(staying), 1, std::abs(staying))
        .first->second.push_back(staying < 0 ? -leaving : leaving);
  }
  return classes;
}

// It keeps the number of variables, for the branching scores.
Justified refuted(const Problem& problem) {
  Justified result;
  result.problem.vars.resize(problem.num_vars());
  result.problem.unsatisfiable = true;
  return result;
}

}  // namespace

Proof::Proof(const Source& source, Meter& meter)
    : meter_(meter),
      is_shown_(source.num_vars, !source.shown),
      log_(static_cast<int32_t>(source.num_vars),
           static_cast<ClauseId>(std::ranges::count(source.clauses, 0))),
      solver_(source.num_vars, meter),
      hints_(solver_, from_one_to(source.num_vars), log_, numbers_) {
  for (int32_t var : source.shown.value_or(Numbers())) is_shown_[var - 1] = true;
  load(source.clauses);
}

// The units go last, since the solver would otherwise shorten the clauses that follow them.
void Proof::load(Numbers literals) {
  ClauseList clauses;
  std::vector<Lit> clause, units;
  ClauseId id = 0;
  for (int32_t literal : literals) {
    if (literal != 0) {
      clause.push_back(lit_of(literal));
      continue;
    }
    std::ranges::sort(clause);
    has_repeats_ |= std::ranges::adjacent_find(clause, {}, &Lit::var) != clause.end();
    clause.erase(std::ranges::unique(clause).begin(), clause.end());
    uint64_t hash = 0;
    for (Lit lit : clause) hash += ClauseNumbers::hash_of(hints_.name(lit));
    const bool is_tautology = std::ranges::adjacent_find(clause, {}, &Lit::var) != clause.end();
    numbers_.add(hash, ++id);
    if (clause.size() == 1) units.push_back(clause[0]);
    if (clause.size() > 1 && !is_tautology) clauses.add(clause);
    meter_.charge(10 + clause.size());
    clause.clear();
  }
  if (const ClauseId empty = numbers_.find(0))
    return log_.conclude({0, log_.derive({}, std::array{empty})});
  solver_.add_clauses(clauses);
  for (Lit unit : units) add_to_solver(std::array{hints_.name(unit)});
}

// Returns to level 0. False once the formula is refuted.
bool Proof::settle() {
  solver_.backtrack(0);
  if (!log_.is_concluded() && !solver_.propagate())
    log_.conclude({0, hints_.derive_from_conflict({})});
  return !log_.is_concluded();
}

// The clause must be in the proof. What the solver keeps of it is put there too.
void Proof::add_to_solver(Numbers clause) {
  if (!settle()) return;
  std::vector<Lit> whole, open;
  std::vector<int32_t> shorter;
  for (int32_t literal : clause) {
    if (solver_.is_true(whole.emplace_back(lit_of(literal)))) return;
    if (solver_.is_false(whole.back())) continue;
    open.push_back(whole.back());
    shorter.push_back(literal);
  }
  if (open.size() < whole.size()) {
    hints_.start(1);
    for (Lit lit : open) hints_.assume(~lit);
    hints_.explain_conflict(whole);
    const ClauseId id = log_.derive(shorter, hints_.hints());
    if (shorter.empty()) return log_.conclude({0, id});
    numbers_.add(ClauseNumbers::hash_of(shorter), id);
  }
  solver_.add_clause(open);
}

// The result means nothing once the formula is refuted.
ClauseId Proof::derive(Numbers clause) {
  meter_.charge(4 + clause.size());
  const uint64_t hash = ClauseNumbers::hash_of(clause);
  if (const ClauseId known = numbers_.find(hash); known || !settle()) return known;
  std::vector<Lit> lits;
  for (int32_t literal : clause) lits.push_back(lit_of(literal));
  if (const auto fixed = std::ranges::find_if(lits, [&](Lit lit) { return solver_.is_true(lit); });
      fixed != lits.end()) {
    hints_.start(1);
    hints_.explain(*fixed);
    if (!numbers_.find(hash)) numbers_.add(hash, log_.derive(clause, hints_.hints()));
    return numbers_.find(hash);
  }
  solver_.open_level();
  for (Lit lit : lits) solver_.assume(~lit);
  if (solver_.search(1) != Status::unsatisfiable)
    throw std::logic_error("preprocessing has made a clause that the formula does not imply");
  const ClauseId id = hints_.derive_from_conflict(lits);
  add_to_solver(clause);
  return id;
}

// A node with these literals. Its lemma says that they hold if the premise does, or always for a
// premise of 0. The shown ones must follow by unit propagation.
Lemma Proof::values_of(Numbers literals, int32_t premise) {
  std::vector<int32_t> children, hidden;
  for (int32_t literal : literals) (is_shown(literal) ? children : hidden).push_back(literal);
  const Lemma witness = hidden.empty() ? Lemma() : log_.witness(hidden);
  if (children.empty()) return witness;

  hints_.start(1);
  if (premise) hints_.assume(lit_of(premise));
  for (int32_t literal : children) hints_.explain(lit_of(literal));
  if (witness.node) {
    children.push_back(witness.node);
    hints_.hints().push_back(witness.clause);
  }
  const Lemma all = log_.product(children);
  hints_.hints().push_back(all.clause);
  const int32_t clause[] = {all.node, -premise};
  return {all.node, log_.derive(Numbers(clause, premise ? 2 : 1), hints_.hints())};
}

// The first member leads. One propagation of it explains all the others, where deriving a clause
// for each would take quadratic time.
Justified::Followers Proof::followers_of(Numbers members) {
  Justified::Followers result;
  for (bool is_negative : {false, true}) {
    const std::vector<int32_t> values =
        is_negative ? negated(members) : std::vector(members.begin(), members.end());
    const Lit leader = lit_of(values[0]);
    const auto propagates = [&] {
      if (!settle() || solver_.is_false(leader)) return false;
      if (!solver_.is_true(leader)) solver_.decide(leader);
      return solver_.propagate();
    };
    std::vector<int32_t> missing;
    bool is_possible = propagates();
    for (int32_t value : values)
      if (is_possible && !solver_.is_true(lit_of(value))) missing.push_back(value);
    for (int32_t value : missing) derive(std::array{-values[0], value});
    if (!missing.empty()) is_possible = propagates();

    const Numbers others = Numbers(values).subspan(1);
    if (is_possible || !is_shown(values[0])) {
      result.values[is_negative] = values_of(others, values[0]);
      continue;
    }
    // The leader's value has no model, so it implies anything.
    const ClauseId impossible = derive(std::array{-values[0]});
    if (!settle()) return {};
    std::vector<int32_t> children, hidden;
    for (int32_t value : others) (is_shown(value) ? children : hidden).push_back(value);
    if (!hidden.empty()) children.push_back(log_.witness(hidden).node);
    const int32_t node = log_.product(children).node;
    result.values[is_negative] = {
        node, log_.derive(std::array{node, -values[0]}, std::array{impossible})};
  }
  if (!is_shown(members[0])) return result;

  const auto [yes, no] = result.values;
  const Lemma first = log_.product(std::array{members[0], yes.node});
  const Lemma second = log_.product(std::array{-members[0], no.node});
  const Lemma sum =
      log_.sum(first.node, second.node, std::array{first.clause + 1, second.clause + 1});
  const ClauseId if_true = log_.derive(std::array{sum.node, -members[0]},
                                       std::array{sum.clause + 1, yes.clause, first.clause});
  const std::array hints{if_true, sum.clause + 2, no.clause, second.clause};
  result.free = {sum.node, log_.derive(std::array{sum.node}, hints)};
  return result;
}

Justified Proof::justify(Problem problem) {
  if (problem.unsatisfiable && settle() && solver_.search(0) != Status::unsatisfiable)
    throw std::logic_error("preprocessing has refuted a formula that has a model");
  if (!settle()) return refuted(problem);

  auto classes = classes_of(problem);
  problem.merged.clear();
  // Takes a variable's class out of the table. A shown member leads it, if there is one.
  const auto members_of = [&](int32_t literal) {
    std::vector<int32_t> members{std::abs(literal)};
    if (auto entry = classes.extract(members[0])) members = std::move(entry.mapped());
    if (literal < 0) members = negated(members);
    std::ranges::stable_partition(members, [&](int32_t member) { return is_shown(member); });
    for (int32_t member : Numbers(members).subspan(1))
      if (is_shown(member))
        problem.merged.emplace_back(std::abs(member), member < 0 ? -members[0] : members[0]);
    return members;
  };

  std::vector<int32_t> fixed;
  for (int32_t literal : std::exchange(problem.fixed, {})) {
    const std::vector<int32_t> members = members_of(literal);
    if (is_shown(members[0])) problem.fixed.push_back(members[0]);
    for (int32_t member : members) derive(std::array{fixed.emplace_back(member)});
  }

  Justified result;
  std::vector<bool> is_flipped;
  for (Variable& variable : problem.vars) {
    std::vector<int32_t> members = members_of(static_cast<int32_t>(variable.name));
    is_flipped.push_back(members[0] < 0);
    if (members[0] < 0) members = negated(members);
    variable = {static_cast<uint32_t>(members[0]),
                is_shown(members[0]) ? Role::support : Role::hidden};
    result.followers.push_back(members.size() > 1 ? followers_of(members) : Justified::Followers());
  }

  std::vector<Lemma> outside;
  while (!classes.empty()) {
    const std::vector<int32_t> members = members_of(classes.begin()->first);
    outside.push_back(is_shown(members[0]) ? followers_of(members).free : log_.witness(members));
  }

  std::vector<int32_t> named;
  for (ClauseList* list : {&problem.clauses, &problem.implied}) {
    list->rename([&](Lit lit) { return lit ^ is_flipped[lit.var()]; });
    for (Lits clause : *list) {
      named.clear();
      for (Lit lit : clause) named.push_back(problem.vars[lit.var()].dimacs(lit.negative()));
      result.numbers.add(ClauseNumbers::hash_of(named), derive(named));
    }
  }
  if (!settle()) return refuted(problem);

  if (!fixed.empty()) outside.push_back(values_of(fixed, 0));
  result.outside = log_.conjoin(outside);
  result.problem = std::move(problem);
  return result;
}

}  // namespace satcount
