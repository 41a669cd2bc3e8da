#include "bit_parallel/propagator.hpp"

#include <algorithm>

namespace satcount {

namespace {

// Assigns the clause's last open literal in each lane that has one, and kills the lanes that have
// none. Writes the literals that gained lanes to `changed`, and returns their number.
SATCOUNT_WIDE size_t visit(const Lit* first, const Lit* last, Lanes* is_true, Lanes& alive,
                           Lit* changed) {
  Lanes one_open, two_open, satisfied;
  for (const Lit* lit = first; lit != last; ++lit) {
    const Lanes not_false = ~is_true[(~*lit).code()];
    two_open |= one_open & not_false;
    one_open |= not_false;
    satisfied |= is_true[lit->code()];
  }
  alive &= one_open;
  const Lanes unit = alive & ~(two_open | satisfied);
  if (!unit.any()) return 0;

  size_t count = 0;
  for (const Lit* lit = first; lit != last; ++lit) {
    const Lanes gained = unit & ~is_true[(~*lit).code()];
    is_true[lit->code()] |= gained;
    changed[count] = *lit;
    count += gained.any();
  }
  return count;
}

}  // namespace

BitPropagator::BitPropagator(ClauseList clauses, size_t num_vars, Meter& meter)
    : meter_(meter),
      clauses_(std::move(clauses)),
      occurs_(occurrences(clauses_, num_vars, meter)),
      queued_(clauses_.size()),
      changed_(num_vars) {
  is_true_.grow(num_vars, {}, meter);
}

void BitPropagator::reset(const Lanes& alive) {
  std::ranges::fill(is_true_, Lanes());
  alive_ = alive;
  meter_.charge(occurs_.size());
}

void BitPropagator::enqueue_clauses_of(Lit falsified) {
  for (uint32_t index : occurs_[falsified])
    if (!std::exchange(queued_[index], 1)) next_queue_.push_back(index);
}

void BitPropagator::assign(Lit lit, const Lanes& lanes) {
  is_true_[lit] |= lanes;
  enqueue_clauses_of(~lit);
}

// In waves, so that a clause sees the changes from many lanes in one visit.
void BitPropagator::propagate() {
  while (!next_queue_.empty()) {
    std::swap(queue_, next_queue_);
    for (uint32_t index : queue_) {
      queued_[index] = 0;
      const Lits clause = clauses_[index];
      const size_t count = visit(clause.data(), clause.data() + clause.size(), is_true_.data(),
                                 alive_, changed_.data());
      for (size_t next = 0; next < count; ++next) enqueue_clauses_of(~changed_[next]);
      meter_.charge(3 + 2 * clause.size());
    }
    queue_.clear();
  }
}

void BitPropagator::guess(Lits phases) {
  for (Lit phase : phases) {
    const Lanes open = unassigned(phase.var());
    meter_.charge(3);
    if (!open.any()) continue;
    assign(phase, open);
    propagate();
  }
}

}  // namespace satcount
