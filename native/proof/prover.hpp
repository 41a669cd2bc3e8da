// The domain in which the exact search writes a proof. It also traces a circuit, for the count.
//
// Each component gets a node and a lemma: the node holds, unless one of the literals of its context
// is false. The context is the earlier assignments that the component's propagations have used. So
// a cache entry serves only while its context is true.
#pragma once

#include "circuit/tracer.hpp"
#include "proof/proof.hpp"

namespace satcount {

class Prover {
 public:
  static constexpr bool has_tables = false, writes_proof = true;

  struct Count {
    Node traced = 0;
    Lemma lemma;
    ClauseId has_decision = 0;  // of a branch: the clause by which its node implies its decision
    std::vector<Lit> context;   // of a branch: its decision comes first

    size_t heap_bytes() const { return 16 + sizeof(Lit) * context.capacity(); }
  };
  struct Product {
    Tracer::Product traced;
    std::vector<Lit> shown, needed;  // the latter are the contexts of the parts
    std::vector<int32_t> hidden;
    std::vector<Lemma> parts;
  };

  Prover(const Problem& problem, Meter& meter, Proof& proof, Justified justified);
  void attach(Solver& solver);

  bool admits(const Count& count) const {
    return std::ranges::all_of(count.context, [&](Lit lit) { return solver_->is_true(lit); });
  }
  bool needs_literals() const { return true; }
  void times(Product& product, const Count& count);
  void times_literal(Product& product, Lit lit);
  void times_free(Product& product, Var var);
  // The solver must still have the branch's assignment, unless all its variables are hidden.
  Count finish(Product product);
  // The second branch must be the last that was finished.
  Count either(Var var, Count first, const Count& second);
  // The second branch has just led to a learnt clause, so the first stands for the component.
  void on_second_failed(Count& first);
  void on_root_failed();

  // Ends the proof, and returns the circuit of the user's formula.
  Circuit conclude(const std::optional<Count>& root);

 private:
  void derive(Count& count, Numbers hints);
  Count joined(int32_t node, Lits first, Lits second, std::vector<ClauseId> hints);

  const std::span<const Variable> vars_;
  Meter& meter_;
  ProofLog& log_;
  ClauseNumbers clause_numbers_;
  const std::vector<Justified::Followers> followers_;
  const Lemma outside_;
  Tracer tracer_;
  Solver* solver_ = nullptr;
  std::optional<Hints> hints_;
  std::vector<int32_t> numbers_;
};

}  // namespace satcount
