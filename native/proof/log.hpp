// The steps of a proof in the format SCPOG (Bryant, Tan and Heule 2025), as they are made. They are
// kept in a binary form, since most of a search's steps may prove needless; see writer.hpp.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

namespace satcount {

// A proof names literals by their DIMACS numbers. Nodes and clauses continue the formula's numbers.
using ClauseId = int32_t;
using Numbers = std::span<const int32_t>;

// A node, and a clause that has it.
struct Lemma {
  int32_t node = 0;
  ClauseId clause = 0;
};

// The log holds a step's literals and hints first, so that it can be read from its end.
struct Step {
  enum Kind : int32_t { product = 'p', sum = 's', witness = 't', derived = 'a' };
  static constexpr size_t last_words = 5;

  Kind kind;
  ClauseId first_clause;
  int32_t node;  // 0 for a derived clause
  Numbers literals, hints;

  // Takes the last step off the words.
  static Step pop(Numbers& words) {
    const Numbers last = words.last(last_words);
    const auto num_literals = static_cast<size_t>(last[3]),
               num_hints = static_cast<size_t>(last[4]);
    const Numbers own = words.last(num_literals + num_hints + last_words);
    words = words.first(words.size() - own.size());
    return {static_cast<Kind>(last[0]), last[1], last[2], own.first(num_literals),
            own.subspan(num_literals, num_hints)};
  }
  // How many clause numbers it takes.
  int32_t num_clauses() const {
    return 1 + (kind == derived ? 0 : static_cast<int32_t>(literals.size()));
  }
};

class ProofLog {
 public:
  ProofLog(int32_t num_vars, ClauseId num_inputs)
      : num_vars_(num_vars), num_inputs_(num_inputs), last_node_(num_vars), last_id_(num_inputs) {}

  // Its clause is (node, not each child). That of (not node, child i) is i + 1 further on.
  Lemma product(Numbers children) { return add(Step::product, children, {}); }
  // Its clause is (not node, a, b). Those of (node, not a) and (node, not b) follow.
  Lemma sum(int32_t a, int32_t b, Numbers hints) {
    const int32_t children[] = {a, b};
    return add(Step::sum, children, hints);
  }
  // Values for hidden variables. Its clause is the node alone.
  Lemma witness(Numbers literals) { return add(Step::witness, literals, {}); }
  ClauseId derive(Numbers clause, Numbers hints) {
    return add(Step::derived, clause, hints).clause;
  }
  // The product of nodes whose clauses are units, and its own unit clause.
  Lemma conjoin(std::span<const Lemma> parts) {
    std::vector<int32_t> children, hints;
    for (const Lemma& part : parts) {
      children.push_back(part.node);
      hints.push_back(part.clause);
    }
    const Lemma all = product(children);
    hints.push_back(all.clause);
    return {all.node, derive({&all.node, 1}, hints)};
  }
  // Takes back the last step, which must be a derived clause that has not been handed out.
  void retract() {
    Numbers rest = words_;
    Step::pop(rest);
    words_.resize(rest.size());
    --last_id_;
  }

  // The last step derives the root, or the empty clause for a root of 0.
  void conclude(Lemma root) { root_ = root; }
  Lemma root() const { return root_; }
  bool is_concluded() const { return root_.clause != 0; }

  // Hands out the steps since the last call.
  std::vector<int32_t> take() { return std::exchange(words_, {}); }
  int32_t num_vars() const { return num_vars_; }
  ClauseId num_inputs() const { return num_inputs_; }
  int32_t last_node() const { return last_node_; }
  ClauseId last_id() const { return last_id_; }

 private:
  Lemma add(Step::Kind kind, Numbers literals, Numbers hints) {
    if (literals.size() + 1 >= static_cast<size_t>(INT32_MAX - std::max(last_id_, last_node_)))
      throw std::overflow_error("the proof would need more than 2^31 clauses");
    const Step step{kind, last_id_ + 1, kind == Step::derived ? 0 : ++last_node_, literals, hints};
    last_id_ += step.num_clauses();
    words_.insert(words_.end(), literals.begin(), literals.end());
    words_.insert(words_.end(), hints.begin(), hints.end());
    words_.insert(words_.end(),
                  {kind, step.first_clause, step.node, static_cast<int32_t>(literals.size()),
                   static_cast<int32_t>(hints.size())});
    return {step.node, step.first_clause};
  }

  const int32_t num_vars_;
  const ClauseId num_inputs_;
  int32_t last_node_;
  ClauseId last_id_;
  Lemma root_;
  std::vector<int32_t> words_;
};

}  // namespace satcount
