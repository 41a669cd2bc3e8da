// Questions about the models of a circuit. A model is a list of DIMACS literals, by variable.
#pragma once

#include "base/random.hpp"
#include "circuit/evaluate.hpp"

namespace satcount {

// These two need weights that are not negative, and give nothing if the models weigh nothing.

// By variable in increasing order of name: the share of the weight in which it is true.
std::optional<std::vector<double>> marginals(const Question& question);
std::optional<std::vector<int32_t>> most_probable_model(const Question& question);

// The literals that all models have, or nothing if there is no model.
std::optional<std::vector<int32_t>> backbone(const Question& question);

// Walks from the root down one child of each OR and all children of each AND, and so reads a model.
class ModelReader {
 public:
  ModelReader(const Circuit& circuit, Meter& meter);

  // Where the variable stands in a model.
  uint32_t column(Var var) const { return columns_[var]; }

  // `choose(gate)` returns the child to follow.
  template <class Choose>
  void append(std::vector<int32_t>& models, Choose&& choose) {
    models.resize(models.size() + columns_.size());
    int32_t* const model = models.data() + models.size() - columns_.size();
    uint64_t visited = 0;
    for (pending_.assign(1, circuit_.root()); !pending_.empty(); ++visited) {
      const Node node = pending_.back();
      pending_.pop_back();
      if (is_literal(node))
        model[columns_[literal_of(node).var()]] = circuit_.dimacs(literal_of(node));
      else if (circuit_.is_or(node))
        pending_.push_back(choose(node));
      else
        pending_.insert(pending_.end(), circuit_.children(node).begin(),
                        circuit_.children(node).end());
    }
    meter_.charge(2 * visited);
  }

 private:
  const Circuit& circuit_;
  Meter& meter_;
  std::vector<uint32_t> columns_;
  std::vector<Node> pending_;
};

// Each model once, whatever the weights.
class Enumerator {
 public:
  explicit Enumerator(const Question& question);
  // Appends at most so many further models, and returns how many.
  size_t next(size_t most, std::vector<int32_t>& models);

 private:
  struct Choice {
    Node gate;
    uint32_t child;
  };
  bool move_to_model(Choice& choice) const;

  const Circuit& circuit_;
  const NodeMap<uint8_t> has_model_;
  ModelReader reader_;
  std::vector<Choice> choices_;  // of the next model, in the order of the walk, as far as decided
  bool is_done_;
};

// Draws models with chance exactly in proportion to their weights, which must not be negative.
//
// Each choice compares random bits with a ratio of counts. Rounded counts decide unless the bits
// fall within their error of the ratio, about once in 10^11 times; then exact counts and more bits
// do.
class Sampler {
 public:
  // `always_exact` is for tests.
  Sampler(const Question& question, uint64_t seed, bool always_exact);
  bool has_weight() const { return !rounded_[question_.circuit.root()].is_zero(); }
  void draw(size_t how_many, std::vector<int32_t>& models);

 private:
  bool takes_first(Nodes children);
  bool takes_first_exactly(Nodes children, uint64_t bits);

  const std::vector<int32_t> assumed_;
  const Question question_;
  const NodeMap<WideFloat> rounded_;
  std::optional<NodeMap<Integer>> exact_;
  const double doubt_;
  Random random_;
  ModelReader reader_;
};

}  // namespace satcount
