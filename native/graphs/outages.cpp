#include "graphs/outages.hpp"

#include <numeric>

#include "layered/state_table.hpp"

namespace satcount {

template <class Drop>
double Outages::run_beam(Meter& meter, Drop&& drop) const {
  const size_t words = sweep_.words();
  std::vector<uint64_t> state(words);
  StateTable states, next;
  next.reset(words, 1, meter);
  next.intern(state.data(), meter);
  std::vector<double> chances, next_chances{1}, sorted;
  double cut = 0;
  for (size_t step = 0; step < sweep_.size(); ++step) {
    std::swap(states, next);
    std::swap(chances, next_chances);
    next.reset(words, states.size(), meter);
    next_chances.clear();
    double threshold = -1;
    if (chances.size() > width_) {
      sorted = chances;
      std::ranges::nth_element(sorted, sorted.begin() + static_cast<ptrdiff_t>(width_),
                               std::greater());
      threshold = sorted[width_];
    }
    const auto [fails, works] = chances_[sweep_.link(step)];
    double cut_here = 0;
    for (uint32_t index = 0; index < states.size(); ++index) {
      meter.charge(3);
      if (chances[index] <= threshold) {
        drop(step, states[index], chances[index]);
        continue;
      }
      for (bool is_working : {true, false}) {
        const double chance = chances[index] * (is_working ? works : fails);
        if (chance == 0) continue;
        std::copy_n(states[index], words, state.data());
        const Sweep::Outcome outcome = sweep_.take(step, is_working, state.data());
        if (outcome == Sweep::Outcome::cut) cut_here += chance;
        if (outcome != Sweep::Outcome::open) continue;
        const uint32_t place = next.intern(state.data(), meter);
        if (place == next_chances.size()) next_chances.push_back(0);
        next_chances[place] += chance;
      }
      meter.charge(4 + 2 * words);
    }
    cut += cut_here;
  }
  return cut;
}

Outages::Outages(const Sweep& sweep, std::span<const std::pair<double, double>> weights,
                 size_t width, Meter& meter)
    : sweep_(sweep), width_(sweep.fits() ? width : 0) {
  for (const auto& [fails, works] : weights) {
    total_ *= fails + works;
    if (total_.is_zero()) return;
    chances_.emplace_back(fails / (fails + works), works / (fails + works));
    failing_.emplace_back(fails, works);
  }
  if (width_ == 0) return;
  const uint64_t started = meter.ticks();
  undecided_ = 0;
  cut_ = run_beam(meter, [&](size_t, const uint64_t*, double chance) { undecided_ += chance; });
  beam_ticks_ = meter.ticks() - started;
  // In each step a chance is rounded a few times, and in a sum of at most twice the beam.
  slack_ = static_cast<double>(sweep.size() * (16 + 4 * width_)) * 0x1p-53;
  // The last term is more than all the chances that have underflowed.
  undecided_ += slack_ * (cut_ + undecided_) + 1e-290;
}

double OutageSampler::moment(int power) const {
  const double certain = outages_.cut_ / (outages_.cut_ + outages_.undecided_);
  return static_cast<double>(hits_) +
         static_cast<double>(draws_ - hits_) * std::pow(certain, power);
}

// Reachability spreads along the order of the sweep and back, in all lanes at once.
void OutageSampler::draw_plain() {
  const Sweep& sweep = outages_.sweep_;
  const LinkGraph& graph = sweep.graph();
  works_.clear();
  for (size_t step = 0; step < sweep.size(); ++step)
    works_.push_back(~outages_.failing_[sweep.link(step)].draw([&](uint32_t) {
      meter_.charge(2);
      return random_lanes(random_);
    }));
  reached_.assign(graph.num_nodes, {});
  reached_[graph.terminals[0]] = Lanes::filled(true);
  Lanes cut;
  for (bool is_backward = false;; is_backward = !is_backward) {
    Lanes changed;
    for (size_t index = 0; index < sweep.size(); ++index) {
      const size_t step = is_backward ? sweep.size() - 1 - index : index;
      Lanes& from = reached_[graph.links[sweep.link(step)].first];
      Lanes& to = reached_[graph.links[sweep.link(step)].second];
      const Lanes spreads = works_[step] & (graph.is_directed ? from & ~to : from ^ to);
      from |= spreads;
      to |= spreads;
      changed |= spreads;
    }
    meter_.charge(2 * sweep.size());
    cut = {};
    for (uint32_t node : graph.terminals) cut |= ~reached_[node];
    if (!(cut & changed).any()) break;
  }
  waiting_ = Lanes::count;
  waiting_hits_ = cut.popcount();
}

// The beam is run again, and its dropped states are hit by sorted uniform points.
void OutageSampler::draw_dropped() {
  const Sweep& sweep = outages_.sweep_;
  const uint64_t ticks_a_draw = sweep.size() * (1 + sweep.words() / 4);
  waiting_ = std::max<uint64_t>(256, std::min(draws_, 3 * outages_.beam_ticks_ / ticks_a_draw));
  waiting_ = std::max(waiting_, outages_.beam_ticks_ / ticks_a_draw / 4);
  std::vector<double> points(waiting_);
  for (double& point : points) point = random_.unit() * outages_.undecided_;
  std::ranges::sort(points, std::greater());
  std::vector<uint64_t> state(sweep.words());
  double passed = 0;
  outages_.run_beam(meter_, [&](size_t first, const uint64_t* dropped, double chance) {
    for (passed += chance; !points.empty() && points.back() < passed; points.pop_back()) {
      std::copy_n(dropped, state.size(), state.data());
      Sweep::Outcome outcome = Sweep::Outcome::open;
      size_t step = first;
      for (; outcome == Sweep::Outcome::open; ++step)
        outcome =
            sweep.take(step, !outages_.failing_[sweep.link(step)].draw_one(random_), state.data());
      waiting_hits_ += outcome == Sweep::Outcome::cut;
      meter_.charge((step - first) * (2 + state.size() / 2));
    }
  });
}

bool OutageSampler::run(uint64_t draws, uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); draws_ < draws && !meter_.reached(until);) {
    if (waiting_ == 0) outages_.width_ ? draw_dropped() : draw_plain();
    const bool takes_all = draws - draws_ >= waiting_;
    const uint64_t hits = takes_all ? waiting_hits_ : random_.below(waiting_) < waiting_hits_;
    const uint64_t taken = takes_all ? waiting_ : 1;
    draws_ += taken, waiting_ -= taken;
    hits_ += hits, waiting_hits_ -= hits;
    meter_.charge(1);
  }
  return draws_ >= draws;
}

}  // namespace satcount
