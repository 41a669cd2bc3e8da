#include "network/network.hpp"

#include <numeric>
#include <stdexcept>

namespace satcount {

namespace {

using Marks = std::vector<std::vector<char>>;

// Visits the entries whose states are all marked, with those states.
template <class Visit>
void for_each_live(const Factor<WideFloat>& factor, const Marks& live, Meter& meter,
                   Visit&& visit) {
  std::vector<uint32_t> at(factor.scope.size());
  for (const WideFloat& entry : factor.entries) {
    size_t place = 0;
    while (place < at.size() && live[factor.scope[place]][at[place]]) ++place;
    if (place == at.size()) visit(entry, at);
    for (place = at.size(); place-- > 0 && ++at[place] == live[factor.scope[place]].size();)
      at[place] = 0;
    meter.charge(1 + at.size());
  }
}

void normalise_rows(std::vector<WideFloat>& entries, size_t length) {
  for (auto row = entries.begin(); row != entries.end(); row += length) {
    const WideFloat sum = std::accumulate(row, row + length, WideFloat());
    if (!sum.is_zero()) std::for_each(row, row + length, [&](WideFloat& entry) { entry /= sum; });
  }
}

}  // namespace

Network::Network(const std::vector<uint32_t>& sizes,
                 const std::vector<std::vector<uint32_t>>& scopes, std::span<const double> entries,
                 size_t num_conditional, Meter& meter) {
  for (uint32_t size : sizes) {
    states.emplace_back(size);
    std::iota(states.back().begin(), states.back().end(), 0);
  }
  for (const std::vector<uint32_t>& scope : scopes) {
    size_t length = 1;
    for (uint32_t var : scope) length = std::min(length * sizes.at(var), entries.size() + 1);
    if (length == 0 || length > entries.size()) throw std::invalid_argument("a table is cut short");
    factors.push_back({scope, {entries.begin(), entries.begin() + length}});
    entries = entries.subspan(length);
    if (factors.size() <= num_conditional)
      normalise_rows(factors.back().entries, sizes[scope.at(scope.size() - 1)]);
    meter.charge(10 + 4 * length);
  }
}

void Network::prune(Meter& meter) {
  Marks live;
  for (const auto& own : states) live.emplace_back(own.size(), true);
  std::vector<std::vector<size_t>> holders(states.size());
  std::vector<size_t> pending;
  std::vector<char> is_pending(factors.size());
  for (size_t index = 0; index < factors.size(); ++index) {
    if (std::ranges::none_of(factors[index].entries, &WideFloat::is_zero)) continue;
    for (uint32_t var : factors[index].scope) holders[var].push_back(index);
    pending.push_back(index);
    is_pending[index] = true;
  }
  while (!pending.empty()) {
    const size_t index = pending.back();
    const std::vector<uint32_t>& scope = factors[index].scope;
    pending.pop_back();
    Marks seen;
    for (uint32_t var : scope) seen.emplace_back(live[var].size());
    for_each_live(factors[index], live, meter, [&](const WideFloat& entry, const auto& at) {
      for (size_t place = 0; place < at.size() && !entry.is_zero(); ++place)
        seen[place][at[place]] = true;
    });
    for (size_t place = 0; place < scope.size(); ++place) {
      if (seen[place] == live[scope[place]]) continue;
      live[scope[place]] = seen[place];
      if (std::ranges::count(seen[place], 1) == 0) {
        for (auto& own : states) own.resize(1);
        factors = {{{}, {WideFloat()}}};
        return;
      }
      for (size_t other : holders[scope[place]])
        if (!std::exchange(is_pending[other], true)) pending.push_back(other);
    }
    is_pending[index] = false;
  }
  for (uint32_t var = 0; var < states.size(); ++var)
    std::erase_if(states[var], [&](uint32_t state) { return !live[var][state]; });
  for (Factor<WideFloat>& factor : factors) {
    std::vector<WideFloat> kept;
    for_each_live(factor, live, meter,
                  [&](const WideFloat& entry, const auto&) { kept.push_back(entry); });
    factor.entries = std::move(kept);
    std::erase_if(factor.scope, [&](uint32_t var) { return size_of(var) == 1; });
  }
}

}  // namespace satcount
