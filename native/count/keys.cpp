#include "count/keys.hpp"

namespace satcount {

namespace {

void append_number(std::string& text, uint32_t number) {
  for (; number >= 128; number >>= 7) text += static_cast<char>(number | 128);
  text += static_cast<char>(number);
}

void append_gaps(std::string& text, Words increasing) {
  append_number(text, static_cast<uint32_t>(increasing.size()));
  uint32_t last = 0;
  for (uint32_t number : increasing) append_number(text, number - std::exchange(last, number));
}

}  // namespace

KeyMaker::KeyMaker(KeyKind kind, const ClauseList& clauses, const Solver& solver, uint64_t seed)
    : kind_(kind),
      clauses_(clauses),
      solver_(solver),
      literal_keys_(solver.num_vars()),
      variable_keys_(solver.num_vars()) {
  Random random(seed);
  for (Hash& key : literal_keys_) key = {random.word(), random.word()};
  for (Hash& key : variable_keys_) key = {random.word(), random.word()};
  if (kind == KeyKind::compact) occurs_ = occurrences(clauses, solver.num_vars(), solver.meter());
}

// A sum over the variables and the reduced clauses, so their order does not matter. A clause's
// literals pass through a mixer, without which clauses could trade literals unnoticed.
Hash KeyMaker::hash_of(const Component& component) const {
  Hash hash;
  for (Var var : component.vars) hash += variable_keys_[var];
  component.for_each_long([&](Words codes, bool reduced) {
    if (!reduced) return;
    Hash sum;
    for (uint32_t code : codes) sum += literal_keys_[Lit::from_code(code)];
    hash += {mix64(sum.low), mix64(sum.high)};
  });
  return hash;
}

// As in Cachet.
std::string KeyMaker::clause_text(const Component& component) const {
  std::string text;
  component.for_each_clause([&](Words codes) {
    append_number(text, static_cast<uint32_t>(codes.size()));
    for (uint32_t code : codes) append_number(text, code);
  });
  return text;
}

// As in sharpSAT. The variables tell what is left of each clause, and which binary clauses there
// are.
std::string KeyMaker::compact_text(const Component& component) {
  numbers_.clear();
  for (Var var : component.vars)
    for (Lit own : {positive(var), negative(var)})
      for (uint32_t index : occurs_[own]) {
        const Lits clause = clauses_[index];
        solver_.meter().charge(clause.size());
        const auto is_open = [&](Lit lit) { return !solver_.is_false(lit); };
        if (clause.size() > 2 && *std::ranges::find_if(clause, is_open) == own &&
            std::ranges::none_of(clause, [&](Lit lit) { return solver_.is_true(lit); }))
          numbers_.push_back(index);
      }
  std::ranges::sort(numbers_);
  std::string text;
  append_gaps(text, component.vars);
  append_gaps(text, numbers_);
  return text;
}

Key KeyMaker::key_of(const Component& component) {
  solver_.meter().charge(10 + component.num_words() / (kind_ == KeyKind::hash ? 8 : 1));
  Key key{hash_of(component), {}};
  if (kind_ == KeyKind::clauses) key.exact = clause_text(component);
  if (kind_ == KeyKind::compact) key.exact = compact_text(component);
  return key;
}

}  // namespace satcount
