#include "circuit/models.hpp"

#include <algorithm>
#include <numeric>

namespace satcount {

namespace {

double ratio(WideFloat part, WideFloat whole) {
  const WideFloat share = part / whole;
  return share.exponent() < -1100
             ? 0
             : std::ldexp(share.mantissa(), static_cast<int>(share.exponent()));
}

}  // namespace

ModelReader::ModelReader(const Circuit& circuit, Meter& meter)
    : circuit_(circuit), meter_(meter), columns_(circuit.num_vars()) {
  const auto names = circuit.names();
  // Names that run from 1 without a gap need no sorting, which would outweigh a small query.
  if (std::ranges::all_of(names, [&](uint32_t name) { return name <= names.size(); })) {
    std::ranges::transform(names, columns_.begin(), [](uint32_t name) { return name - 1; });
    return;
  }
  std::vector<uint64_t> by_name;
  for (Var var = 0; var < circuit.num_vars(); ++var)
    by_name.push_back(uint64_t{names[var]} << 32 | var);
  std::ranges::sort(by_name);
  for (uint32_t column = 0; column < by_name.size(); ++column)
    columns_[static_cast<Var>(by_name[column])] = column;
}

// The backward pass carries the chance that a random model's walk reaches each node.
std::optional<std::vector<double>> marginals(const Question& question) {
  const Circuit& circuit = question.circuit;
  const NodeMap<WideFloat> values = rounded_values(question);
  if (values[circuit.root()].is_zero()) return std::nullopt;
  NodeMap<double> reach(circuit, 0, question.meter);
  reach[circuit.root()] = 1;
  for (Node gate = circuit.root(); gate >= 0; --gate) {
    const double chance = reach[gate];
    if (chance == 0) continue;
    for (Node child : circuit.children(gate))
      reach[child] += circuit.is_or(gate) ? chance * ratio(values[child], values[gate]) : chance;
    question.meter.charge(2 + circuit.children(gate).size());
  }

  const ModelReader order(circuit, question.meter);
  std::vector<double> shares(circuit.num_vars());
  for (Var var = 0; var < circuit.num_vars(); ++var) {
    // The two add up to 1 but for rounding; dividing makes a forced variable exactly 0 or 1.
    const double yes = reach[node_of(positive(var))], no = reach[node_of(negative(var))];
    shares[order.column(var)] = yes / (yes + no);
  }
  return shares;
}

std::optional<std::vector<int32_t>> most_probable_model(const Question& question) {
  const Circuit& circuit = question.circuit;
  auto best = question.leaves<WideFloat>([&](Lit lit) { return question.weights.rounded(lit); });
  evaluate(
      circuit, best, [](WideFloat& most, WideFloat other) { most = std::max(most, other); },
      [](WideFloat& product, WideFloat factor) { product *= factor; }, question.meter);
  if (best[circuit.root()].is_zero()) return std::nullopt;
  std::vector<int32_t> model;
  ModelReader(circuit, question.meter).append(model, [&](Node gate) {
    return std::ranges::max(circuit.children(gate),
                            [&](Node left, Node right) { return best[left] < best[right]; });
  });
  return model;
}

std::optional<std::vector<int32_t>> backbone(const Question& question) {
  const Circuit& circuit = question.circuit;
  const NodeMap<uint8_t> has_model = satisfiable_nodes(question);
  if (!has_model[circuit.root()]) return std::nullopt;
  NodeMap<uint8_t> in_a_model(circuit, 0, question.meter);
  in_a_model[circuit.root()] = 1;
  for (Node gate = circuit.root(); gate >= 0; --gate) {
    if (!in_a_model[gate]) continue;
    for (Node child : circuit.children(gate)) in_a_model[child] |= has_model[child];
    question.meter.charge(1 + circuit.children(gate).size());
  }
  std::vector<int32_t> literals;
  for (Var var = 0; var < circuit.num_vars(); ++var)
    for (Lit lit : {positive(var), negative(var)})
      if (!in_a_model[node_of(~lit)]) literals.push_back(circuit.dimacs(lit));
  std::ranges::sort(literals, {}, [](int32_t literal) { return std::abs(literal); });
  return literals;
}

Enumerator::Enumerator(const Question& question)
    : circuit_(question.circuit),
      has_model_(satisfiable_nodes(question)),
      reader_(circuit_, question.meter),
      is_done_(!has_model_[circuit_.root()]) {}

bool Enumerator::move_to_model(Choice& choice) const {
  const Nodes children = circuit_.children(choice.gate);
  while (choice.child < children.size() && !has_model_[children[choice.child]]) ++choice.child;
  return choice.child < children.size();
}

// The choices count up like an odometer.
size_t Enumerator::next(size_t most, std::vector<int32_t>& models) {
  size_t found = 0;
  for (; found < most && !is_done_; ++found) {
    size_t position = 0;
    reader_.append(models, [&](Node gate) {
      if (position == choices_.size()) move_to_model(choices_.emplace_back(Choice{gate, 0}));
      return circuit_.children(gate)[choices_[position++].child];
    });
    for (; !choices_.empty(); choices_.pop_back()) {
      ++choices_.back().child;
      if (move_to_model(choices_.back())) break;
    }
    is_done_ = choices_.empty();
  }
  return found;
}

Sampler::Sampler(const Question& question, uint64_t seed, bool always_exact)
    : assumed_(question.assumed.begin(), question.assumed.end()),
      question_{question.circuit, question.weights, assumed_, question.meter},
      rounded_(rounded_values(question)),
      doubt_(always_exact ? 2 : 4 * rounding_error(question.circuit, question.meter) + 0x1p-50),
      random_(seed),
      reader_(question.circuit, question.meter) {}

// With chance (the first child's count) / (the sum of all their counts).
bool Sampler::takes_first(Nodes children) {
  WideFloat total;
  for (Node child : children) total += rounded_[child];
  const uint64_t bits = random_.word() >> 11;
  const double gap = static_cast<double>(bits) * 0x1p-53 - ratio(rounded_[children[0]], total);
  return std::abs(gap) > doubt_ ? gap < 0 : takes_first_exactly(children, bits);
}

bool Sampler::takes_first_exactly(Nodes children, uint64_t bits) {
  if (!exact_) exact_ = exact_values(question_);
  Integer total, ahead = (*exact_)[children[0]];
  for (Node child : children) total += (*exact_)[child];
  // `ahead` is how far the ratio is above the random number so far, in units of its last bit /
  // total.
  for (;; bits = random_.word() >> 11) {
    ahead <<= 53;
    ahead = ahead - total * static_cast<int64_t>(bits);
    if (!(0 < ahead)) return false;
    if (!(ahead < total)) return true;
  }
}

void Sampler::draw(size_t how_many, std::vector<int32_t>& models) {
  for (size_t drawn = 0; drawn < how_many; ++drawn)
    reader_.append(models, [&](Node gate) {
      Nodes children = question_.circuit.children(gate);
      while (children.size() > 1 && !takes_first(children)) children = children.subspan(1);
      return children[0];
    });
}

}  // namespace satcount
