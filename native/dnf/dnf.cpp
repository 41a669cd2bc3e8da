#include "dnf/dnf.hpp"

#include <algorithm>
#include <unordered_set>

#include "base/groups.hpp"
#include "simplify/listed_weights.hpp"

namespace satcount {

namespace {

bool is_shown(const std::optional<std::span<const int32_t>>& shown, int32_t literal) {
  return !shown || std::ranges::binary_search(*shown, std::abs(literal));
}

class Loader {
 public:
  Loader(const Source& source, Meter& meter)
      : source_(source), meter_(meter), number_(source.num_vars) {
    for (auto literals : {source.clauses, source.assumed, source.weighted_literals})
      number_.add(literals, meter);
    const std::vector<uint32_t> names = number_.close();
    states_.resize(names.size());
    dnf_.chances.resize(names.size());
    if (source.shown)
      for (Var var = 0; var < names.size(); ++var)
        states_[var].is_hidden = !is_shown(source.shown, static_cast<int32_t>(names[var]));
  }

  Dnf run() {
    for (int32_t literal : source_.assumed) {
      const Lit lit = number_(literal);
      states_[lit.var()].is_ruled_out[!lit.negative()] = true;
      if (states_[lit.var()].is_ruled_out[lit.negative()]) return {};
    }
    weigh();
    read_cubes();
    order_cubes();
    return std::move(dnf_);
  }

 private:
  struct State {
    bool is_hidden = false, is_weighted = false;
    bool is_ruled_out[2] = {};  // by sign
  };

  // Leaves the probability of each literal of a weighted or assumed variable.
  void weigh() {
    const ListedWeights listed(source_, number_, states_.size(), meter_);
    const WideFloat plain = source_.unlisted_weigh_half ? 0.5 : 1;
    dnf_.total = {1,
                  listed.doublings + (source_.unlisted_weigh_half ? 0 : std::ssize(listed.pairs))};
    dnf_.total_weight = listed.total;
    if (listed.pairs.empty() && source_.assumed.empty()) return;

    shares_.grow(states_.size(), plain, meter_);
    for (const auto& [var, pair] : listed.pairs) {
      shares_[positive(var)] = pair.positive.to_float() / pair.denominator.to_float();
      shares_[negative(var)] = pair.negative.to_float() / pair.denominator.to_float();
      states_[var].is_weighted = true;
    }
    for (Var var = 0; var < states_.size(); ++var) {
      State& state = states_[var];
      state.is_weighted =
          !state.is_hidden && (state.is_weighted || state.is_ruled_out[0] || state.is_ruled_out[1]);
      if (!state.is_weighted) continue;
      WideFloat &yes = shares_[positive(var)], &no = shares_[negative(var)];
      if (state.is_ruled_out[0]) yes = 0;
      if (state.is_ruled_out[1]) no = 0;
      const WideFloat both = yes + no;
      dnf_.total *= both / (plain + plain);
      if (both.is_zero()) continue;
      dnf_.chances[var] = {yes, no};
      yes /= both;
      no /= both;
      meter_.charge(10);
    }
  }

  void read_cubes() {
    ClauseList& cubes = dnf_.cubes;
    cubes.reserve(static_cast<size_t>(std::ranges::count(source_.clauses, 0)),
                  source_.clauses.size());
    // A bit for each literal stays in the cache, where a stamp for each would not.
    std::vector<uint64_t> seen(words_for(2 * states_.size()));
    const bool is_plain =
        !source_.shown && source_.assumed.empty() && source_.weighted_literals.empty();
    std::vector<Lit> lits;
    bool is_possible = true;
    for (int32_t literal : source_.clauses) {
      if (literal != 0) {
        const Lit lit = number_(literal);
        is_possible &= !test_bit(seen, (~lit).code());
        if (!test_bit(seen, lit.code())) lits.push_back(lit);
        set_bit(seen, lit.code());
        continue;
      }
      WideFloat probability = 1;
      int64_t halvings = 0;
      for (Lit lit : lits) {
        clear_bit(seen, lit.code());
        const State state = is_plain ? State() : states_[lit.var()];
        is_possible &= !state.is_ruled_out[lit.negative()];
        if (state.is_hidden || state.is_ruled_out[!lit.negative()]) continue;
        cubes.push(lit);
        if (state.is_weighted)
          probability *= shares_[lit];
        else
          ++halvings;
      }
      meter_.charge(4 + 2 * lits.size());
      dnf_.satisfiable |= is_possible;
      if (is_possible && !probability.is_zero() && !dnf_.total.is_zero()) {
        cubes.close();
        probabilities_.push_back(probability * WideFloat(1, -halvings));
        dnf_.largest = std::max(dnf_.largest, probabilities_.back());
      } else {
        cubes.abandon();
      }
      lits.clear();
      is_possible = true;
    }
  }

  // A scan that stops at the first true cube is shortest if the likelier ones come first.
  void order_cubes() {
    constexpr int64_t num_classes = 64;
    const auto class_of = [&](const WideFloat& probability) {
      return static_cast<size_t>(
          std::min(dnf_.largest.exponent() - probability.exponent(), num_classes - 1));
    };
    const auto append = [&](uint32_t index) {
      const WideFloat share = probabilities_[index] / dnf_.largest;
      const double before = dnf_.running.empty() ? 0 : dnf_.running.back();
      dnf_.running.push_back(
          before + std::ldexp(share.mantissa(),
                              static_cast<int>(std::max<int64_t>(share.exponent(), -200))));
      meter_.charge(8);
    };
    if (std::ranges::is_sorted(probabilities_, {}, class_of)) {
      for (uint32_t index = 0; index < probabilities_.size(); ++index) append(index);
    } else {
      const Groups<uint32_t> classes(num_classes, [&](auto&& emit) {
        for (uint32_t index = 0; index < probabilities_.size(); ++index)
          emit(class_of(probabilities_[index]), index);
      });
      const ClauseList unordered = std::exchange(dnf_.cubes, {});
      dnf_.cubes.reserve(unordered.size(), unordered.num_literals());
      for (size_t key = 0; key < classes.size(); ++key)
        for (uint32_t index : classes[key]) {
          dnf_.cubes.add(unordered[index]);
          append(index);
        }
    }
    if (!dnf_.running.empty()) dnf_.sum = dnf_.largest * dnf_.running.back();
  }

  const Source& source_;
  Meter& meter_;
  Numbering number_;
  std::vector<State> states_;
  LitMap<WideFloat> shares_;
  std::vector<WideFloat> probabilities_;
  Dnf dnf_;
};

}  // namespace

uint32_t Dnf::pick(uint64_t word) const {
  const double point = static_cast<double>(word >> 11) * 0x1p-53 * running.back();
  return static_cast<uint32_t>(std::upper_bound(running.begin(), running.end() - 1, point) -
                               running.begin());
}

Dnf load_dnf(const Source& source, Meter& meter) { return Loader(source, meter).run(); }

std::vector<int32_t> negated_cubes(std::span<const int32_t> cubes,
                                   std::optional<std::span<const int32_t>> shown,
                                   std::span<const int32_t> assumed, Meter& meter) {
  const std::unordered_set<int32_t> given(assumed.begin(), assumed.end());
  std::vector<int32_t> clauses, cube;
  for (int32_t literal : cubes) {
    if (literal != 0) {
      cube.push_back(literal);
      continue;
    }
    // Hidden literals can be made true, unless they clash.
    std::ranges::sort(cube);
    const auto clashes = [&](int32_t own) {
      return given.contains(-own) || std::ranges::binary_search(cube, -own);
    };
    if (std::ranges::none_of(cube, clashes)) {
      for (int32_t own : cube)
        if (is_shown(shown, own)) clauses.push_back(-own);
      clauses.push_back(0);
    }
    meter.charge(4 + 10 * cube.size());
    cube.clear();
  }
  return clauses;
}

}  // namespace satcount
