// Recursive conditioning (Darwiche 2001): a search that follows a fixed tree of the variables, with
// unit propagation and a cache. It learns no clause and never looks for components, so it may need
// more decisions than count/search.hpp. But a decision costs only what it changes.
//
// The variables of each clause lie on one path from the root, and the clause belongs to the
// deepest. Once the variables above a subtree are set, its clauses are a formula of their own. They
// fill a range of the residual's words, whose hash is the key.
#pragma once

#include "conditioning/residual.hpp"
#include "conditioning/trace.hpp"

namespace satcount {

class Conditioning {
 public:
  // The problem must have no XOR rows. Variables with higher scores go nearer to the root, but
  // hidden ones are below all others.
  Conditioning(const Problem& problem, std::vector<double> scores, uint64_t seed, Meter& meter);

  // True once the count is known.
  bool run(uint64_t budget);
  // As in count/search.hpp.
  double progress() const;
  uint64_t decisions() const { return num_entries_; }
  uint64_t hits() const { return hits_; }
  // What it may soon need at once, beyond what it has.
  size_t bytes_to_come() const;

  // ---- For a finished search; see Trace.
  bool has_model() const { return root_ != Trace::never; }
  WideFloat rounded() const { return trace_.rounded(root_, problem_, meter_); }
  Trace::Residues modulo(Trace::Residues moduli) const {
    return trace_.modulo(root_, problem_, moduli, meter_);
  }

 private:
  // The nodes are in depth-first order, and a node's largest child is its last.
  struct Node {
    Var var;
    uint32_t end = 0, first_word = 0, end_word = 0;
  };
  struct Subtree {
    uint32_t node;
    Hash hash;
  };
  struct Frame {
    Subtree subtree;
    Residual::Mark mark;
    uint32_t first_item, branch_item = 0, first_waiting = 0, halvings = 0;
    bool in_second = false;
  };
  struct Entry {
    static constexpr Trace::Id none = UINT32_MAX;
    std::array<uint32_t, 4> hash{};  // in halves, so that there is no padding
    Trace::Id id = none;
  };

  std::vector<Residual::Placed> build_tree(std::span<const double> scores);
  size_t slot_of(const Hash& hash) const { return hash.high >> shift_; }
  Entry& find(const Hash& hash);
  void insert(const Hash& hash, Trace::Id id);
  void start_branch();
  void split(Subtree subtree);
  void multiply(Trace::Id id);
  void end_branch();

  Meter& meter_;
  const Problem problem_;
  std::vector<Node> nodes_;
  Residual residual_;
  Trace trace_;
  Trace::Id root_ = Trace::never;

  int shift_ = 56;
  std::vector<Entry> cache_;
  uint64_t num_entries_ = 0, hits_ = 0;

  std::vector<Frame> frames_;
  std::vector<Subtree> waiting_, to_split_;
  std::vector<Trace::Item> items_;
  bool is_failed_ = false;  // the current branch has no model
};

}  // namespace satcount
