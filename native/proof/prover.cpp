#include "proof/prover.hpp"

namespace satcount {

Prover::Prover(const Problem& problem, Meter& meter, Proof& proof, Justified justified)
    : vars_(problem.vars),
      meter_(meter),
      log_(proof.log()),
      clause_numbers_(std::move(justified.numbers)),
      followers_(std::move(justified.followers)),
      outside_(justified.outside),
      tracer_(problem, meter) {}

void Prover::attach(Solver& solver) {
  std::vector<int32_t> names;
  for (const Variable& variable : vars_) names.push_back(variable.dimacs(false));
  hints_.emplace(*(solver_ = &solver), std::move(names), log_, clause_numbers_);
}

void Prover::times(Product& product, const Count& count) {
  tracer_.times(product.traced, count.traced);
  product.parts.push_back(count.lemma);
  product.needed.insert(product.needed.end(), count.context.begin(), count.context.end());
  meter_.charge(2 + count.context.size() / 2);
}

// A witness counts as true, so a hidden literal needs no explanation.
void Prover::times_literal(Product& product, Lit lit) {
  tracer_.times_literal(product.traced, lit);
  if (vars_[lit.var()].role == Role::hidden)
    product.hidden.push_back(hints_->name(lit));
  else
    product.shown.push_back(lit);
  if (const Lemma followers = followers_[lit.var()].values[lit.negative()]; followers.node)
    product.parts.push_back(followers);
}

// The clauses that tie a free variable to its followers still have to be satisfied visibly.
void Prover::times_free(Product& product, Var var) {
  if (vars_[var].role == Role::hidden) {
    if (followers_[var].values[0].node) times_literal(product, positive(var));
    return;
  }
  tracer_.times_free(product.traced, var);
  if (followers_[var].free.node) product.parts.push_back(followers_[var].free);
}

void Prover::derive(Count& count, Numbers hints) {
  numbers_.assign(1, count.lemma.node);
  for (Lit lit : count.context) numbers_.push_back(-hints_->name(lit));
  count.lemma.clause = log_.derive(numbers_, hints);
  meter_.charge(10 + numbers_.size() + hints.size());
}

Prover::Count Prover::finish(Product product) {
  Count count;
  count.traced = tracer_.finish(product.traced);
  if (!product.hidden.empty()) product.parts.push_back(log_.witness(product.hidden));
  if (product.shown.empty() && product.needed.empty()) {
    count.lemma = product.parts.size() == 1 ? product.parts[0] : log_.conjoin(product.parts);
    return count;
  }

  const uint32_t level = solver_->level();
  hints_->start(level);
  if (level > 0) {
    hints_->assume(solver_->decision(level));
    std::iter_swap(product.shown.begin(),
                   std::ranges::find(product.shown, solver_->decision(level)));
  }
  numbers_.clear();
  for (Lit lit : product.shown) {
    hints_->explain(lit);
    numbers_.push_back(hints_->name(lit));
  }
  for (Lit lit : product.needed) hints_->explain(lit);
  for (const Lemma& part : product.parts) {
    hints_->hints().push_back(part.clause);
    numbers_.push_back(part.node);
  }
  count.lemma = log_.product(numbers_);
  count.has_decision = count.lemma.clause + 1;
  hints_->hints().push_back(count.lemma.clause);
  count.context.assign(hints_->premises().begin(), hints_->premises().end());
  derive(count, hints_->hints());
  return count;
}

// The hints must set the second branch's decision, so that its own hints can follow them. The
// contexts are those of the two branches.
Prover::Count Prover::joined(int32_t node, Lits first, Lits second, std::vector<ClauseId> hints) {
  hints.insert(hints.end(), hints_->hints().begin(), hints_->hints().end());
  const std::vector<Lit> kept(second.begin(), second.end());
  hints_->start(0);
  for (Lits context : {first, Lits(kept)})
    for (Lit lit : context.subspan(1)) hints_->assume(lit);
  Count count;
  count.lemma.node = node;
  count.context.assign(hints_->premises().begin(), hints_->premises().end());
  derive(count, hints);
  return count;
}

// The second branch needs no lemma of its own, since its hints can serve the component's.
Prover::Count Prover::either(Var var, Count first, const Count& second) {
  log_.retract();
  const Lemma sum = log_.sum(first.lemma.node, second.lemma.node,
                             std::array{first.has_decision, second.has_decision});
  Count count = joined(sum.node, first.context, second.context,
                       {sum.clause + 1, sum.clause + 2, first.lemma.clause});
  count.traced = tracer_.either(var, first.traced, second.traced);
  return count;
}

void Prover::on_second_failed(Count& first) {
  const uint32_t level = solver_->level();
  hints_->start(level);
  hints_->assume(solver_->decision(level));
  hints_->explain_conflict(solver_->learnt_clause());
  const Node traced = first.traced;
  first = joined(first.lemma.node, first.context, hints_->premises(), {first.lemma.clause});
  first.traced = traced;
}

void Prover::on_root_failed() {
  if (!log_.is_concluded()) log_.conclude({0, hints_->derive_from_conflict({})});
}

Circuit Prover::conclude(const std::optional<Count>& root) {
  if (root) log_.conclude(log_.conjoin(std::array{outside_, root->lemma}));
  return tracer_.whole(root ? std::optional(root->traced) : std::nullopt);
}

}  // namespace satcount
