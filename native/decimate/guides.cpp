#include "decimate/guides.hpp"

#include <algorithm>

#include "decimate/belief.hpp"
#include "decimate/sample_sat.hpp"

namespace satcount {

namespace {

struct Candidate {
  double cost;
  Split split;
};

// `judge` gives a variable's cost and chance.
template <class Judge>
std::vector<Candidate> single_candidates(const Problem& residual, Judge&& judge) {
  std::vector<Candidate> candidates;
  for (Var var = 0; var < residual.num_vars(); ++var) {
    if (residual.vars[var].role == Role::hidden) continue;
    const Claim claim{residual.vars[var].dimacs(false), 0};
    const auto [cost, chance] = judge(var, claim);
    candidates.push_back({cost, {claim, chance}});
  }
  return candidates;
}

std::vector<Split> cheapest(std::vector<Candidate> candidates, size_t how_many, Meter& meter) {
  meter.charge(8 * candidates.size());
  std::ranges::stable_sort(candidates, {}, &Candidate::cost);
  std::vector<Split> splits;
  for (const Candidate& candidate :
       std::span(candidates).first(std::min(how_many, candidates.size())))
    splits.push_back(candidate.split);
  return splits;
}

double imbalance(double chance) { return std::abs(chance - 0.5); }

}  // namespace

std::vector<Split> splits_in_order(Decimation& state, size_t how_many) {
  const Problem& residual = state.residual();
  std::vector<double> occurs(residual.num_vars());
  for (Lit lit : residual.clauses.literals()) ++occurs[lit.var()];
  state.meter().charge(residual.num_literals());
  return cheapest(
      single_candidates(residual, [&](Var var, Claim) { return std::pair(-occurs[var], 0.5); }),
      how_many, state.meter());
}

std::vector<Split> splits_by_belief(Decimation& state, size_t how_many, double damping,
                                    uint64_t seed) {
  const Problem& residual = state.residual();
  Beliefs beliefs(residual.clauses, residual.num_vars(), state.meter());
  for (Var var = 0; var < residual.num_vars(); ++var) {
    if (!residual.vars[var].is_weighted()) continue;
    const Weight& weight = residual.weights[residual.vars[var].weight];
    beliefs.set_odds(var, weight.positive.to_float() / weight.negative.to_float());
  }
  beliefs.run(damping, 30, 0.01);
  Random random(seed);
  const auto judge = [&](Var var, Claim) {
    const double chance = beliefs.marginal(var);
    return std::pair(imbalance(chance) + 0.01 * random.unit(), std::clamp(chance, 0.05, 0.95));
  };
  return cheapest(single_candidates(residual, judge), how_many, state.meter());
}

SampleGuide::SampleGuide(Decimation& state, size_t num_samples, bool pairs, uint64_t seed)
    : state_(state),
      num_samples_(std::min(num_samples, Decimation::first_solver_lane)),
      pairs_(pairs),
      random_(seed) {}

// Samples that agree with every decision since are kept. False if there is no model.
bool SampleGuide::top_up() {
  const Problem& residual = state_.residual();
  if (residual.unsatisfiable) return false;
  SampleSat walker(residual.clauses, residual.num_vars(), random_.word(), state_.meter());
  for (size_t lane = 0; lane < num_samples_; ++lane)
    for (uint64_t effort = 1; !test_bit(state_.live_lanes().words, lane); effort *= 2) {
      if (effort > 1 || ++walks_skipped_ >= walk_pause_) {
        walks_skipped_ = 0;
        if (walker.sample(effort * (1000 + 30 * residual.num_vars()))) {
          state_.store(lane, [&](Var var) { return walker.value(var); });
          walk_pause_ = 1;
          break;
        }
        walk_pause_ = std::min<uint64_t>(2 * walk_pause_, 1024);
      }
      const uint64_t budget = effort * (100'000 + 300 * residual.num_literals());
      if (state_.sample_by_search(lane, random_, budget) == Status::unsatisfiable) return false;
    }
  return true;
}

// Half the samples choose the splits and the other half give their chances, since the most balanced
// of many looks more balanced than it is.
std::vector<Split> SampleGuide::splits(size_t how_many) {
  const bool has_model = top_up();
  const Problem& residual = state_.residual();
  if (!has_model) return splits_in_order(state_, 1);
  const size_t half = num_samples_ / 2;
  const Lanes choosing = Lanes::range(0, half), judging = Lanes::range(half, num_samples_);
  const auto judge = [&](Var, Claim claim) {
    const Lanes holds = state_.where(claim);
    const double seen =
        static_cast<double>((holds & choosing).popcount()) / static_cast<double>(half);
    const double chance = (static_cast<double>((holds & judging).popcount()) + 1) /
                          static_cast<double>(num_samples_ - half + 2);
    state_.meter().charge(10);
    return std::pair(imbalance(seen) + 0.001 * random_.unit(), chance);
  };
  std::vector<Candidate> candidates = single_candidates(residual, judge);
  if (!pairs_) return cheapest(std::move(candidates), how_many, state_.meter());

  // A tie simplifies less than a value does, so it has to be clearly better balanced.
  constexpr double pair_handicap = 0.1;
  const std::vector<Split> best = cheapest(candidates, 32, state_.meter());
  for (size_t first = 0; first < best.size(); ++first)
    for (size_t second = 0; second < first; ++second) {
      const Claim claim{best[first].first.first, best[second].first.first};
      const auto [cost, chance] = judge(no_var, claim);
      candidates.push_back({cost + pair_handicap, {claim, chance}});
    }
  return cheapest(std::move(candidates), how_many, state_.meter());
}

}  // namespace satcount
