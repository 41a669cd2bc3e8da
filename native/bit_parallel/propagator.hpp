// Unit propagation in 512 partial assignments at once.
#pragma once

#include "base/groups.hpp"
#include "bit_parallel/lanes.hpp"

namespace satcount {

class BitPropagator {
 public:
  BitPropagator(ClauseList clauses, size_t num_vars, Meter& meter);

  // Starts again, with these lanes alive and nothing assigned.
  void reset(const Lanes& alive);
  void assign(Lit lit, const Lanes& lanes);
  // Lanes that reach a conflict die.
  void propagate();

  const Lanes& alive() const { return alive_; }
  const Lanes& where(Lit lit) const { return is_true_[lit]; }
  Lanes unassigned(Var var) const {
    return alive_ & ~(where(positive(var)) | where(negative(var)));
  }
  // Gives each variable that is still open the value in `phases`, and propagates. The lanes that
  // stay alive hold models.
  void guess(Lits phases);

 private:
  void enqueue_clauses_of(Lit falsified);

  Meter& meter_;
  const ClauseList clauses_;
  const Groups<uint32_t> occurs_;
  LitMap<Lanes> is_true_;
  Lanes alive_;
  std::vector<uint32_t> queue_, next_queue_;
  std::vector<uint8_t> queued_;
  std::vector<Lit> changed_;
};

}  // namespace satcount
