// Lists the models by DPLL, with unit propagation at 512 nodes of the search tree at once. It has
// no components, cache or learning, but a node costs about a hundredth of one in the exact search.
#pragma once

#include "base/bytes.hpp"
#include "base/random.hpp"
#include "bit_parallel/evaluator.hpp"

namespace satcount {

class BitParallelSearch {
 public:
  struct Forecast {
    double ticks = 0;
    WideFloat count;  // its mean is the sum of weights
  };

  // The problem must have no XOR rows, and no weight may be signed.
  BitParallelSearch(const Problem& problem, Meter& meter);

  // Goes down the tree with a random 512 of the nodes at each depth (stochastic enumeration;
  // Rubinstein 2013). Nothing if the budget ran out. Not while a `run` is paused.
  std::optional<Forecast> forecast(uint64_t seed, uint64_t budget);

  // True once every model has been listed.
  bool run(uint64_t budget);
  uint64_t num_models() const { return num_models_; }
  // Of those so far, without the problem's factor. A term is rounded once for each variable, and at
  // most 600 times more.
  WideFloat weight() const;

  // Sharing the work, between runs. A part is a list of nodes, and no bytes stand for the root.
  // Both `restart_on` and `forget_models` set the models and their weight back to zero.
  void restart_on(std::string_view part);
  void forget_models();
  std::string open_part() const;
  // Every other open node, which is about half of the work. Nothing if there is only one.
  std::optional<std::string> give_half();

 private:
  // Partial assignments to `branched_`, one after another: the true variables, then the false ones.
  using Nodes = std::vector<uint64_t>;

  size_t size_of(const Nodes& nodes) const { return nodes.size() / (2 * words_); }
  size_t take_batch(Nodes& nodes);
  void expand(Nodes& open, Nodes& leaves);
  bool judge(Nodes& leaves, uint64_t until);
  void accept(const Lanes& models);

  Meter& meter_;
  const Problem problem_;
  std::vector<Var> branched_;
  std::vector<uint32_t> support_;  // positions in `branched_`
  size_t words_;
  std::vector<WideFloat> byte_weights_;  // for each byte of an assignment, by its value
  BitPropagator propagator_;
  std::optional<BitEvaluator> evaluator_;

  // The batch in hand as 64 by 64 blocks, by lane or by variable, as it was last transposed.
  std::vector<uint64_t> blocks_;
  Nodes open_, leaves_, in_judgement_;
  Batch judged_;
  bool is_judging_ = false;
  uint64_t num_models_ = 0, num_sums_ = 0;
  std::vector<WideFloat> sums_;  // a binary counter, so that rounding errors do not pile up
};

}  // namespace satcount
