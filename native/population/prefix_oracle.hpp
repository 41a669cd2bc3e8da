// A solver that says how an assignment to the first counted variables can go on.
#pragma once

#include "sat/solver.hpp"
#include "simplify/problem.hpp"

namespace satcount {

// Values for the first variables of the order, as a model that has them.
struct Prefix {
  std::vector<uint64_t> values;  // a bit for every variable
  WideFloat weight = 1;
  size_t next = 0;  // before this position, it is known to have no other way to go on
};

class PrefixOracle {
 public:
  // No weight may be signed. The solver keeps what it learns.
  PrefixOracle(const Problem& problem, Meter& meter);

  // Searches on for a first model.
  Status find_model(uint64_t budget);
  // The empty prefix, with the latest model that `find_model` or `start_from` gave.
  Prefix root();
  void start_from(const Prefix& model) { start_ = model.values; }

  // Appends the prefix with each value of the variable at this position that has a model. If the
  // other value was not decided within so many conflicts, it returns the weight that this would
  // have. Prefixes that share much should be extended one after another.
  WideFloat extend(Prefix prefix, size_t position, uint64_t conflicts,
                   std::vector<Prefix>& children);

  // The order holds the support and the weighted variables, as the problem numbers them.
  size_t size() const { return order_.size(); }
  WideFloat weight_of_model(const Prefix& model) const;
  Meter& meter() const { return meter_; }

 private:
  Lit literal_of(const Prefix& prefix, size_t position) const;
  std::vector<uint64_t> read_model();
  void follow(const Prefix& prefix, size_t end);
  Status try_literal(const Prefix& prefix, Lit lit, uint64_t conflicts);

  Meter& meter_;
  Solver solver_;
  std::vector<Var> order_;
  LitMap<WideFloat> weights_;
  std::vector<uint64_t> start_;
  std::vector<size_t> decided_;  // the position of each of the solver's decisions
};

}  // namespace satcount
