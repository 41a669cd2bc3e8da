#include "circuit/tracer.hpp"

#include <ranges>

namespace satcount {

Tracer::Tracer(const Problem& problem, Meter& meter) : meter_(meter), truth_(circuit_.add_and({})) {
  // A variable merges into one that is still there, so going backwards meets each leader first.
  std::unordered_map<Var, Lit> leader_of;
  std::vector<std::vector<Lit>> followers;
  for (auto [leaving, staying] : problem.merged | std::views::reverse) {
    const Lit follower = circuit_.intern(leaving);
    Lit leader = circuit_.intern(staying);
    if (const auto found = leader_of.find(leader.var()); found != leader_of.end())
      leader = found->second ^ leader.negative();
    leader_of[follower.var()] = leader;
    followers.resize(circuit_.num_vars());
    followers[leader.var()].push_back(follower ^ leader.negative());
    meter.charge(20);
  }

  const auto take_class = [&](int32_t name) {
    Class merged{circuit_.intern(name).var(), {}, {}};
    meter.charge(10);
    if (merged.leader >= followers.size() || followers[merged.leader].empty()) return merged;
    const std::vector<Lit> members = std::exchange(followers[merged.leader], {});
    for (bool negative : {false, true}) {
      Product literals;
      for (Lit member : members) literals.push_back(node_of(member ^ negative));
      merged.followers[negative] = finish(literals);
    }
    return merged;
  };
  for (const Variable& variable : problem.vars)
    classes_.push_back(variable.role == Role::support
                           ? std::optional(take_class(static_cast<int32_t>(variable.name)))
                           : std::nullopt);
  for (int32_t literal : problem.fixed) add_literal(outside_, take_class(literal), literal < 0);
  for (Var leader = 0; leader < followers.size(); ++leader) {
    if (followers[leader].empty()) continue;
    Class merged = take_class(circuit_.dimacs(positive(leader)));
    outside_.push_back(free_gate(merged));
  }
}

void Tracer::add_literal(Product& product, const Class& merged, bool negative) {
  product.push_back(node_of({merged.leader, negative}));
  if (merged.followers[negative]) product.push_back(*merged.followers[negative]);
}

Node Tracer::free_gate(Class& merged) {
  if (!merged.followers[0]) return circuit_.free_gate(merged.leader);
  if (!merged.free) {
    const Node yes = circuit_.add_and({node_of(positive(merged.leader)), *merged.followers[0]});
    const Node no = circuit_.add_and({node_of(negative(merged.leader)), *merged.followers[1]});
    merged.free = circuit_.add_decision(merged.leader, yes, no);
  }
  return *merged.free;
}

Node Tracer::finish(const Product& product) {
  meter_.charge(2 + product.size() / 2);
  if (product.size() <= 1) return product.empty() ? truth_ : product[0];
  return circuit_.add_and(product);
}

// The links of a long XOR are branched on but not shown. The branches still exclude each other,
// since a link is a function of shown variables.
Node Tracer::either(Var var, Node first, Node second) {
  return circuit_.add_decision(classes_[var] ? classes_[var]->leader : no_var, first, second);
}

// From the back: a literal holds and all later ones are free, or it fails and a later one holds.
Tracer::ClauseParts Tracer::by_decisions(Words codes) {
  Node later_free = truth_;
  std::optional<Node> later_holds;
  for (uint32_t code : codes | std::views::reverse) {
    const Lit lit = Lit::from_code(code);
    const auto with = [&](Lit own, Node later) {
      Product product;
      times_literal(product, own);
      times(product, later);
      return finish(product);
    };
    const Node holds = with(lit, later_free);
    later_holds = later_holds ? either(lit.var(), holds, with(~lit, *later_holds)) : holds;
    Product free;
    times_free(free, lit.var());
    times(free, later_free);
    later_free = finish(free);
  }
  return {*later_holds, later_free, truth_};
}

// The first half holds and the second is free, or the first fails and the second holds. The depth
// is logarithmic.
Tracer::ClauseParts Tracer::by_halves(Words codes) {
  constexpr size_t shortest_halved = 64;
  if (codes.size() < shortest_halved) {
    ClauseParts parts = by_decisions(codes);
    Product falsified;
    for (uint32_t code : codes) times_literal(falsified, ~Lit::from_code(code));
    parts.fails = finish(falsified);
    return parts;
  }
  const ClauseParts first = by_halves(codes.first(codes.size() / 2));
  const ClauseParts second = by_halves(codes.subspan(codes.size() / 2));
  const Node early = finish({first.holds, second.free}), late = finish({first.fails, second.holds});
  const Node holds = circuit_.add_decision(no_var, early, late);
  const Node free = finish({first.free, second.free});
  return {holds, free, finish({first.fails, second.fails})};
}

// On a chain of decisions the counts grow a bit at a time, so counting takes quadratic time.
Node Tracer::of_clause(Words codes) {
  constexpr size_t longest_chain = 20'000;
  return (codes.size() <= longest_chain ? by_decisions(codes) : by_halves(codes)).holds;
}

Circuit Tracer::whole(std::optional<Node> traced) {
  if (!traced) return circuit_.below(circuit_.add_or(no_var, {}), meter_);
  Product parts = outside_;
  times(parts, *traced);
  return circuit_.below(finish(parts), meter_);
}

}  // namespace satcount
