// Bottom-up counting on decision diagrams: each variable that the count does not depend on is
// quantified out of the conjunction of its clauses, as in bucket elimination. What is left is one
// diagram over the counted variables. A search must set those first, which can cost far more.
#pragma once

#include <queue>

#include "bdd/bdd.hpp"
#include "count/arithmetic.hpp"

namespace satcount {

class Projection {
 public:
  // The problem must have no XOR rows. With `sweeps`, variables that share clauses are first moved
  // towards each other (FORCE; Aloul, Markov and Sakallah 2003); else the order is that of the
  // file.
  Projection(const Problem& problem, uint32_t sweeps, Meter& meter);

  // True once the diagram is complete.
  bool run(uint64_t budget);
  size_t num_nodes() const { return bdd_.size(); }
  // The share of the variables to quantify that are gone.
  double progress() const;

  // The sum of weights, without the problem's factor. Nothing if there is no model.
  template <class Number>
  std::optional<Number> count() const;

  // Copies the complete diagram. Its level i is then the i-th of `counted`, which are the variables
  // that were not quantified.
  Bdd::Ref copy_into(Bdd& other, std::vector<Var>& counted) const;

 private:
  struct Factor {
    Bdd::Ref diagram;
    std::vector<Var> scope;  // empty once it has been taken into another
  };

  std::vector<Var> scope_around(Var var);
  bool choose_bucket();
  void add_factor(Bdd::Ref diagram, std::vector<Var> scope);

  const Problem problem_;
  Meter& meter_;
  std::vector<Var> at_level_;
  std::vector<uint32_t> level_of_;
  Bdd bdd_;
  std::vector<Factor> factors_;
  std::vector<std::vector<uint32_t>> factors_of_;
  using Entry = std::pair<size_t, Var>;  // by the size of the scope around it when last seen
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  size_t num_to_quantify_ = 0;

  // The bucket in hand. The last one has no variable, and all that is left.
  Var var_ = no_var;
  std::vector<Bdd::Ref> operands_;
  Factor product_{Bdd::one, {}};
  bool is_last_ = false;
};

template <class Number>
std::optional<Number> Projection::count() const {
  const Bdd::Ref root = product_.diagram;
  if (root == Bdd::zero) return std::nullopt;
  std::vector<uint32_t> parents(root + 1);
  parents[root] = 1;
  for (Bdd::Ref ref = root; ref > Bdd::one; --ref)
    if (parents[ref]) ++parents[bdd_[ref].low], ++parents[bdd_[ref].high];

  Arithmetic<Number> arithmetic(problem_, meter_);
  std::vector<Number> counts(root + 1);
  counts[Bdd::one] = 1;
  // A path skips only support variables and quantified ones, since the others are determined.
  const auto along = [&](Lit lit, uint32_t first_skipped, Bdd::Ref target) {
    if (target == Bdd::zero) return Number(0);
    typename Arithmetic<Number>::Product product;
    arithmetic.times(product, counts[target]);
    if (--parents[target] == 0) counts[target] = {};
    if (lit != no_lit) arithmetic.times_literal(product, lit);
    for (uint32_t level = first_skipped; level < bdd_[target].level; ++level)
      arithmetic.times_free(product, at_level_[level]);
    meter_.charge(10 + bdd_[target].level - first_skipped);
    return arithmetic.finish(std::move(product));
  };
  for (Bdd::Ref ref = Bdd::one + 1; ref <= root; ++ref) {
    if (!parents[ref]) continue;
    const auto [level, low, high] = bdd_[ref];
    counts[ref] = along(negative(at_level_[level]), level + 1, low);
    counts[ref] += along(positive(at_level_[level]), level + 1, high);
  }
  return along(no_lit, 0, root);
}

}  // namespace satcount
