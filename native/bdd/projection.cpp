#include "bdd/projection.hpp"

#include <numeric>

namespace satcount {

namespace {

std::vector<uint32_t> inverse(std::span<const Var> order) {
  std::vector<uint32_t> positions(order.size());
  for (uint32_t index = 0; index < order.size(); ++index) positions[order[index]] = index;
  return positions;
}

// Each sweep sorts the variables by the mean of their clauses' centres.
std::vector<Var> clustered_order(const Problem& problem, uint32_t sweeps, Meter& meter) {
  std::vector<Var> order(problem.num_vars());
  std::iota(order.begin(), order.end(), 0u);
  for (; sweeps > 0; --sweeps) {
    const std::vector<uint32_t> positions = inverse(order);
    std::vector<double> pulls(order.size()), clauses(order.size(), 1e-9);
    for (Lits clause : problem.clauses) {
      double sum = 0;
      for (Lit lit : clause) sum += positions[lit.var()];
      for (Lit lit : clause) {
        pulls[lit.var()] += sum / static_cast<double>(clause.size());
        ++clauses[lit.var()];
      }
      meter.charge(clause.size());
    }
    for (Var var : order) pulls[var] /= clauses[var];
    std::ranges::stable_sort(order, {}, [&](Var var) { return pulls[var]; });
    meter.charge(10 * order.size());
  }
  return order;
}

}  // namespace

Projection::Projection(const Problem& problem, uint32_t sweeps, Meter& meter)
    : problem_(problem),
      meter_(meter),
      at_level_(clustered_order(problem, sweeps, meter)),
      level_of_(inverse(at_level_)),
      bdd_(problem.num_vars(), meter),
      factors_of_(problem.num_vars()) {
  if (problem.unsatisfiable) {
    product_.diagram = Bdd::zero;
    return;
  }
  for (Lits clause : problem.clauses) {
    std::vector<Lit> lits(clause.begin(), clause.end());
    std::ranges::sort(lits, std::greater(), [&](Lit lit) { return level_of_[lit.var()]; });
    Bdd::Ref diagram = Bdd::zero;
    std::vector<Var> scope;
    for (Lit lit : lits) {
      const uint32_t level = level_of_[scope.emplace_back(lit.var())];
      diagram = lit.negative() ? bdd_.node(level, Bdd::one, diagram)
                               : bdd_.node(level, diagram, Bdd::one);
    }
    add_factor(diagram, std::move(scope));
  }
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (problem.vars[var].is_eliminable()) queue_.emplace(0, var);
  num_to_quantify_ = queue_.size();
}

double Projection::progress() const {
  return 1 - static_cast<double>(queue_.size()) / static_cast<double>(num_to_quantify_ + 1);
}

void Projection::add_factor(Bdd::Ref diagram, std::vector<Var> scope) {
  if (diagram == Bdd::one) return;
  for (Var var : scope) factors_of_[var].push_back(static_cast<uint32_t>(factors_.size()));
  meter_.charge(20 + 8 * scope.size());
  factors_.push_back({diagram, std::move(scope)});
}

std::vector<Var> Projection::scope_around(Var var) {
  std::erase_if(factors_of_[var], [&](uint32_t index) { return factors_[index].scope.empty(); });
  std::vector<Var> scope;
  for (uint32_t index : factors_of_[var])
    scope.insert(scope.end(), factors_[index].scope.begin(), factors_[index].scope.end());
  meter_.charge(20 + 3 * scope.size());
  std::ranges::sort(scope);
  scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
  std::erase(scope, var);
  return scope;
}

// False if it only found that a variable's scope has grown.
bool Projection::choose_bucket() {
  std::vector<uint32_t> members;
  if ((is_last_ = queue_.empty())) {
    for (uint32_t index = 0; index < factors_.size(); ++index)
      if (!factors_[index].scope.empty()) members.push_back(index);
  } else {
    const auto [size, var] = queue_.top();
    queue_.pop();
    if (product_.scope = scope_around(var); product_.scope.size() > size) {
      queue_.emplace(product_.scope.size(), var);
      return false;
    }
    members = factors_of_[var_ = var];
  }
  // Operands are taken from the back: the narrow ones first, and the lowest among those.
  std::ranges::stable_sort(members, std::greater(), [&](uint32_t index) {
    return std::pair(factors_[index].scope.size(), -int64_t{bdd_[factors_[index].diagram].level});
  });
  for (uint32_t index : members) {
    operands_.push_back(factors_[index].diagram);
    factors_[index].scope = {};
  }
  return true;
}

Bdd::Ref Projection::copy_into(Bdd& other, std::vector<Var>& counted) const {
  std::vector<uint32_t> levels;
  for (Var var : at_level_) {
    levels.push_back(static_cast<uint32_t>(counted.size()));
    if (!problem_.vars[var].is_eliminable()) counted.push_back(var);
  }
  const Bdd::Ref root = product_.diagram;
  std::vector<Bdd::Ref> copies(std::max(root, Bdd::one) + 1, Bdd::zero);
  copies[root] = Bdd::one;
  for (Bdd::Ref ref = root; ref > Bdd::one; --ref)
    if (copies[ref]) copies[bdd_[ref].low] = copies[bdd_[ref].high] = Bdd::one;
  copies[Bdd::zero] = Bdd::zero;
  for (Bdd::Ref ref = Bdd::one + 1; ref <= root; ++ref)
    if (const auto [level, low, high] = bdd_[ref]; copies[ref])
      copies[ref] = other.node(levels[level], copies[low], copies[high]);
  meter_.charge(root);
  return copies[root];
}

bool Projection::run(uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  while (product_.diagram != Bdd::zero && !(is_last_ && operands_.empty())) {
    if (meter_.reached(until)) return false;
    if (operands_.empty() && (!choose_bucket() || operands_.empty())) continue;
    const bool quantifies = !is_last_ && operands_.size() == 1;
    const auto level = quantifies ? std::optional(level_of_[var_]) : std::nullopt;
    const std::optional<Bdd::Ref> product =
        bdd_.conjoin(product_.diagram, operands_.back(), level, until);
    if (!product) return false;
    product_.diagram = *product;
    operands_.pop_back();
    if (quantifies && *product != Bdd::zero)
      add_factor(std::exchange(product_.diagram, Bdd::one), std::move(product_.scope));
  }
  return true;
}

}  // namespace satcount
