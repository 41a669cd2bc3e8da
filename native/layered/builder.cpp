#include "layered/builder.hpp"

namespace satcount {

// False after the last layer.
bool DiagramBuilder::advance_layer() {
  std::vector<Layer>& layers = diagram_.layers;
  if (layers.empty()) {
    next_.reset(words_, 1, meter_);
    next_.intern(std::vector<uint64_t>(words_).data(), meter_);
  } else {
    layers.back().targets.shrink_to_fit();
    bytes_ += layers.back().bytes();
  }
  diagram_.is_empty |= next_.size() == 0;
  if (diagram_.is_empty || layers.size() == outlook_.size()) return false;
  std::swap(states_, next_);
  next_.reset(words_, states_.size(), meter_);
  ticks_an_edge_ = (states_.size() * words_ > 1 << 15 ? 2 : 1) * (1 + words_);
  std::vector<Label> labels = start_layer(layers.size());
  layers.emplace_back().labels = std::move(labels);
  layers.back().first.reserve(states_.size() + 1);
  meter_.charge(50);
  return true;
}

bool DiagramBuilder::run(uint64_t budget) {
  const uint64_t started = meter_.ticks(), until = meter_.after(budget);
  while (!is_built_ && !meter_.reached(until)) {
    if (!diagram_.layers.empty() && diagram_.layers.back().size() < states_.size()) {
      Layer& layer = diagram_.layers.back();
      expand(states_[layer.size()]);
      layer.end_node();
      tried_ += static_cast<double>(layer.labels.size());
      meter_.charge(1 + layer.labels.size() * (1 + words_) / 6);
    } else if ((is_built_ = !advance_layer())) {
      states_ = next_ = {};
      if (is_projected_) diagram_.reduce(meter_);
      if (is_projected_ && !diagram_.is_empty) determiniser_.emplace(std::move(diagram_), meter_);
    }
  }
  if (determiniser_ && !meter_.reached(until) && determiniser_->run(until - meter_.ticks())) {
    diagram_ = std::move(determiniser_->result());
    determiniser_.reset();
  }
  spent_ += meter_.ticks() - started;
  return is_built_ && !determiniser_;
}

size_t DiagramBuilder::bytes() const {
  if (determiniser_) return determiniser_->bytes();
  const size_t last = diagram_.layers.empty() ? 0 : diagram_.layers.back().bytes();
  return bytes_ + last + states_.bytes() + next_.bytes();
}

double DiagramBuilder::progress() const {
  const auto done = static_cast<double>(diagram_.layers.size());
  return is_built_ ? 1 : done / static_cast<double>(outlook_.size() + 1);
}

double DiagramBuilder::ticks_for(size_t layer, double log_states) const {
  const double usual = 3 + static_cast<double>(words_), weight = 1e6;
  const double each = (static_cast<double>(spent_) + weight * usual) / (tried_ + weight);
  return 50 + each * static_cast<double>(outlook_[layer].num_values) *
                  std::exp2(std::min({log_states, outlook_[layer].log_states, 200.0}));
}

double DiagramBuilder::most_ticks() const {
  double total = 0;
  for (size_t layer = std::max<size_t>(diagram_.layers.size(), 1) - 1;
       layer < outlook_.size() && !is_built_; ++layer)
    total += ticks_for(layer, outlook_[layer].log_states);
  return total;
}

// The logarithm of the width goes on along a parabola through three recent layers, up to its peak.
double DiagramBuilder::forecast() const {
  if (is_built_) return determiniser_ ? 4.0 * static_cast<double>(spent_) : 0;
  if (diagram_.layers.size() < 3) return most_ticks();
  const size_t now = diagram_.layers.size() - 1, step = std::max<size_t>(1, now / 4);
  const auto earlier = [&](size_t steps) {
    return std::log2(diagram_.layers[now - steps * step].size());
  };
  const auto length = static_cast<double>(step);
  double log_states = std::log2(states_.size()), total = 0;
  const double bend = std::min(0.0, (log_states - 2 * earlier(1) + earlier(2)) / length / length);
  double slope = (log_states - earlier(1)) / length + bend * length / 2;
  for (size_t layer = now; layer < outlook_.size(); ++layer) {
    total += ticks_for(layer, log_states);
    log_states += std::max(0.0, slope += bend);
  }
  return total;
}

}  // namespace satcount
