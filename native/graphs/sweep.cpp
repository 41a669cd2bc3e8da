#include "graphs/sweep.hpp"

#include <cmath>
#include <set>

#include "base/bits.hpp"

namespace satcount {

Sweep::Sweep(LinkGraph graph, Meter& meter) : graph_(std::move(graph)) {
  size_t num_idle = 0;
  for (uint32_t link : narrow_order(graph_, num_idle, meter)) steps_.push_back({link});
  std::vector<uint32_t> links_left(graph_.num_nodes), slot_of(graph_.num_nodes, no_var);
  std::vector<uint8_t> is_terminal(graph_.num_nodes);
  for (const Step& step : std::span(steps_).subspan(num_idle))
    ++links_left[graph_.links[step.link].first], ++links_left[graph_.links[step.link].second];
  for (uint32_t node : graph_.terminals) is_always_cut_ |= !links_left[node], is_terminal[node] = 1;

  const uint32_t most_slots = graph_.is_directed ? 63 : 126;
  std::set<uint32_t> free_slots;
  uint32_t num_slots = 0;
  size_t terminals_left = graph_.terminals.size();
  Step last{0};
  for (Step& step : std::span(steps_).subspan(num_idle)) {
    last.link = step.link;
    last.is_idle = false;
    const uint32_t nodes[] = {graph_.links[step.link].first, graph_.links[step.link].second};
    for (int side : {0, 1}) {
      const uint32_t node = nodes[side];
      End& end = last.ends[side];
      if ((end.enters = slot_of[node] == no_var)) {
        slot_of[node] =
            free_slots.empty() ? num_slots++ : free_slots.extract(free_slots.begin()).value();
        terminals_left -= is_terminal[node];
      }
      if (num_slots > most_slots) return;
      end.slot = static_cast<uint8_t>(slot_of[node]);
      end.leaves = --links_left[node] == 0;
      end.is_source = graph_.is_directed && node == graph_.terminals[0];
      end.is_terminal = is_terminal[node] && !end.is_source;
      last.has_source |= end.is_source;
    }
    last.width = num_slots - static_cast<uint32_t>(free_slots.size());
    for (const End& end : last.ends) {
      const bool stays = graph_.is_directed && end.is_terminal;
      if (stays) last.targets |= bit_mask(end.slot);
      if (stays && end.leaves) last.retired |= bit_mask(end.slot);
      if (!stays && end.leaves) free_slots.insert(end.slot);
    }
    last.has_all_terminals = terminals_left == 0;
    step = last;
    meter.charge(30);
  }
  words_ = graph_.is_directed ? 1 + num_slots : (num_slots + 7) / 8 + !num_slots;
}

double Sweep::log_states(size_t step) const {
  const double width = steps_[step].width;
  return graph_.is_directed ? width * (1 + width) / 2 : 1 + width * std::log2(1 + width / 2);
}

Sweep::Outcome Sweep::take(size_t step, bool works, uint64_t* state) const {
  if (is_always_cut_) return Outcome::cut;
  if (steps_[step].is_idle) return Outcome::open;
  return graph_.is_directed
             ? take_directed(steps_[step], works, state)
             : take_undirected(steps_[step], works, reinterpret_cast<uint8_t*>(state));
}

// A slot's byte has twice one more than the lowest slot of its part, plus 1 if that has a terminal.
Sweep::Outcome Sweep::take_undirected(const Step& step, bool works, uint8_t* parts) const {
  const std::span<uint8_t> slots(parts, 8 * words_);
  const auto rename = [&](uint8_t from, uint8_t also, uint8_t to) {
    for (uint8_t& part : slots) part = part == from || part == also ? to : part;
  };
  for (const End& end : step.ends)
    if (end.enters) parts[end.slot] = static_cast<uint8_t>(2 * (end.slot + 1) + end.is_terminal);
  const uint8_t one = parts[step.ends[0].slot], other = parts[step.ends[1].slot];
  if (works && one != other) {
    const auto both = static_cast<uint8_t>(std::min(one, other) | ((one | other) & 1));
    rename(one, other, both);
    if (one & other & 1 && step.has_all_terminals &&
        std::ranges::none_of(slots, [&](uint8_t part) { return part & 1 && part != both; }))
      return Outcome::joined;
  }
  for (const End& end : step.ends) {
    if (!end.leaves) continue;
    const uint8_t part = std::exchange(parts[end.slot], 0);
    if (part / 2 != end.slot + 1) continue;
    const auto next = std::find(slots.begin() + end.slot, slots.end(), part);
    if (next != slots.end())
      rename(part, part, static_cast<uint8_t>(2 * (next - slots.begin() + 1) + (part & 1)));
    else if (part & 1)
      return Outcome::cut;
  }
  return Outcome::open;
}

// The first word has the slots that the source reaches. Each other slot has a word with the further
// slots that it reaches.
Sweep::Outcome Sweep::take_directed(const Step& step, bool works, uint64_t* state) const {
  uint64_t& reached = state[0];
  const std::span<uint64_t> rows(state + 1, words_ - 1);
  for (const End& end : step.ends)
    if (end.enters && end.is_source) reached |= bit_mask(end.slot);
  const uint64_t from = bit_mask(step.ends[0].slot), to = bit_mask(step.ends[1].slot);
  if (works && !(reached & to)) {
    const uint64_t added = to | rows[step.ends[1].slot];
    if (reached & from) reached |= added;
    for (size_t slot = 0; slot < rows.size(); ++slot) {
      const uint64_t own = bit_mask(slot);
      if ((rows[slot] | own) & from) rows[slot] |= added & ~own;
      rows[slot] &= reached & own ? 0 : ~reached;
    }
  }
  if (step.has_all_terminals && !(step.targets & ~reached)) return Outcome::joined;
  uint64_t gone = 0, reachable = 0;
  for (const End& end : step.ends) {
    if (end.leaves) rows[end.slot] = 0;
    if (end.leaves && !end.is_terminal) gone |= bit_mask(end.slot);
  }
  for (uint64_t& row : rows) reachable |= row &= ~gone;
  reached &= ~gone;
  const bool is_spent = step.has_source && !(reached & ~step.retired);
  return is_spent || step.retired & ~reached & ~reachable ? Outcome::cut : Outcome::open;
}

}  // namespace satcount
