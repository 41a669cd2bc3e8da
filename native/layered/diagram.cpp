#include "layered/diagram.hpp"

#include <cstring>

namespace satcount {

void Diagram::reduce(Meter& meter) {
  constexpr uint32_t dead = UINT32_MAX;
  std::vector<uint32_t> below{0}, own, edges;
  for (auto layer = layers.rbegin(); layer != layers.rend() && !is_empty; ++layer) {
    Layer reduced;
    reduced.labels = std::move(layer->labels);
    ListTable known;
    own.assign(layer->size(), dead);
    for (uint32_t node = 0; node < layer->size(); ++node) {
      edges.clear();
      for (uint32_t edge = layer->first[node]; edge < layer->first[node + 1]; ++edge)
        if (const uint32_t target = below[layer->targets[edge]]; target != dead)
          edges.insert(edges.end(), {layer->values[edge], target});
      meter.charge(1 + layer->first[node + 1] - layer->first[node]);
      if (edges.empty() || (own[node] = known.intern(edges, meter)) < reduced.size()) continue;
      for (size_t at = 0; at < edges.size(); at += 2) reduced.add_edge(edges[at], edges[at + 1]);
      reduced.end_node();
    }
    is_empty = reduced.size() == 0;
    *layer = std::move(reduced);
    std::swap(own, below);
  }
}

// The numbers of a layer have the same count of words, which is far quicker than one Integer each.
Integer Diagram::num_paths(Meter& meter) const {
  if (is_empty) return 0;
  std::vector<uint64_t> below{1}, own;
  size_t words_below = 1, used = 1;
  uint64_t tops = 1;  // all the bits of the highest used word
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    // A node has at most 256 edges, so its number is at most 8 bits longer.
    const size_t words = used + (tops >> 56 != 0);
    own.clear();
    grow(own, words * layer->size(), 0, meter);
    uint64_t highest = 0, second = 0;
    for (uint32_t node = 0; node < layer->size(); ++node) {
      uint64_t* sum = own.data() + node * words;
      for (uint32_t edge = layer->first[node]; edge < layer->first[node + 1]; ++edge) {
        const uint64_t* term = below.data() + layer->targets[edge] * words_below;
        uint64_t carry = 0;
        for (size_t word = 0; word < used; ++word) {
          const uint64_t part = term[word] + carry;
          carry = (part < carry) + ((sum[word] += part) < part);
        }
        if (carry) ++sum[used];
      }
      highest |= sum[words - 1];
      second |= sum[used - 1];
      meter.charge(1 + (layer->first[node + 1] - layer->first[node]) * (1 + words) / 4);
    }
    tops = highest ? highest : second;
    if (highest) used = words;
    words_below = words;
    std::swap(own, below);
  }
  std::string bytes(1, '\0');
  for (size_t at = 0; at < 8 * used; ++at)
    bytes.push_back(static_cast<char>(below[at / 8] >> at % 8 * 8));
  return Integer::from_bytes(bytes);
}

std::pair<WideFloat, double> Diagram::rounded_weight(const Circuit& names,
                                                     const CircuitWeights& weights,
                                                     Meter& meter) const {
  if (is_empty) return {};
  std::vector<WideFloat> below{1}, own, of_value;
  double roundings = 0;
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    of_value.assign(layer->labels.size(), 1);
    for (size_t value = 0; value < of_value.size(); ++value)
      for (int32_t literal : layer->labels[value])
        of_value[value] *= weights.rounded(names.find(literal).value());
    // A weight has been rounded four times before it is multiplied.
    roundings += static_cast<double>(5 * layer->labels[0].size() + 1 + of_value.size());
    own.clear();
    grow(own, layer->size(), {}, meter);
    for (uint32_t node = 0; node < layer->size(); ++node) {
      for (uint32_t edge = layer->first[node]; edge < layer->first[node + 1]; ++edge)
        own[node] += of_value[layer->values[edge]] * below[layer->targets[edge]];
      meter.charge(1 + layer->first[node + 1] - layer->first[node]);
    }
    std::swap(own, below);
  }
  return {below[0], 1.01 * roundings * 0x1p-53};
}

std::vector<int32_t> Diagram::variables() const {
  std::vector<int32_t> found;
  for (const Layer& layer : layers)
    for (int32_t literal : layer.labels[0]) found.push_back(std::abs(literal));
  return found;
}

size_t Diagram::num_edges() const {
  size_t total = 0;
  for (const Layer& layer : layers) total += layer.targets.size();
  return total;
}

Circuit Diagram::circuit(Meter& meter) const {
  Circuit gates;
  if (is_empty) {
    gates.add_or(no_var, {});
    return gates;
  }
  for (int32_t name : variables()) gates.intern(name);
  const Node truth = gates.add_and({});
  std::vector<Node> below{truth}, own, of_value, children;
  for (auto layer = layers.rbegin(); layer != layers.rend(); ++layer) {
    of_value.clear();
    for (const Label& label : layer->labels) {
      children.clear();
      for (int32_t literal : label) children.push_back(node_of(gates.intern(literal)));
      of_value.push_back(children.size() == 1 ? children[0]
                         : children.empty()   ? truth
                                              : gates.add_and(children));
    }
    own.clear();
    for (uint32_t node = 0; node < layer->size(); ++node) {
      const uint32_t first = layer->first[node], end = layer->first[node + 1];
      children.clear();
      for (uint32_t edge = first; edge < end; ++edge) {
        const Node label = of_value[layer->values[edge]], rest = below[layer->targets[edge]];
        children.push_back(label == truth  ? rest
                           : rest == truth ? label
                                           : gates.add_and({label, rest}));
      }
      Var decision = no_var;
      if (children.size() == 2) {
        const Label &one = layer->labels[layer->values[first]],
                    &other = layer->labels[layer->values[first + 1]];
        if (const auto place = std::ranges::mismatch(one, other).in1; place != one.end())
          decision = gates.find(*place)->var();
      }
      own.push_back(children.size() == 1 ? children[0] : gates.add_or(decision, children));
      meter.charge(4 + 4 * children.size());
    }
    std::swap(own, below);
  }
  if (below[0] != gates.root()) gates.add_and({below[0]});
  return gates;
}

Determiniser::Determiniser(Diagram diagram, Meter& meter)
    : meter_(meter), source_(std::move(diagram)) {
  const uint32_t root[] = {0};
  next_sets_.intern(root, meter);
  for (const Layer& layer : source_.layers) bytes_ += layer.bytes();
}

void Determiniser::start_layer() {
  if (!result_.layers.empty()) bytes_ += result_.layers.back().bytes();
  sets_ = std::exchange(next_sets_, {});
  const Layer& source = source_.layers[result_.layers.size()];
  std::vector<Label>& labels = result_.layers.emplace_back().labels;
  label_of_.clear();
  for (const Label& label : source.labels) {
    label_of_.push_back(static_cast<uint8_t>(std::ranges::find(labels, label) - labels.begin()));
    if (label_of_.back() == labels.size()) labels.push_back(label);
  }
}

bool Determiniser::run(uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  std::vector<std::vector<uint32_t>> reached;
  while (!meter_.reached(until)) {
    if (result_.layers.empty() || result_.layers.back().size() == sets_.size()) {
      if (result_.layers.size() == source_.layers.size()) return true;
      start_layer();
    }
    const Layer& source = source_.layers[result_.layers.size() - 1];
    Layer& layer = result_.layers.back();
    reached.resize(layer.labels.size());
    for (uint32_t node : sets_[layer.size()])
      for (uint32_t edge = source.first[node]; edge < source.first[node + 1]; ++edge)
        reached[label_of_[source.values[edge]]].push_back(source.targets[edge]);
    for (size_t label = 0; label < reached.size(); ++label) {
      std::vector<uint32_t>& set = reached[label];
      if (set.empty()) continue;
      meter_.charge(3 * set.size());
      std::ranges::sort(set);
      set.erase(std::unique(set.begin(), set.end()), set.end());
      layer.add_edge(label, next_sets_.intern(set, meter_));
      set.clear();
    }
    layer.end_node();
  }
  return false;
}

}  // namespace satcount
