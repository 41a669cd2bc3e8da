// Bucket elimination (Dechter 1999): sums the variables out one by one, each from a dense table
// over its neighbours at that time. An entry costs a thousandth of a node of the search, which
// makes up for having no propagation as long as the tables are small.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

class Buckets {
 public:
  // The problem must have no XOR rows, hidden variables or negative weights. The order names each
  // variable once; larger numbers in it are passed over.
  Buckets(const Problem& problem, std::span<const Var> order, Meter& meter);

  // What `sum` would take. Infinite if a table is out of all reach.
  double ticks() const { return ticks_; }
  double peak_bytes() const { return peak_bytes_; }
  // The sum of weights, without the problem's factor. A term is rounded at most four times for each
  // variable. Nothing if the entries of a table lie too far apart for doubles.
  std::optional<WideFloat> sum();

 private:
  // Here a variable is its position in the order. In an index into a table, the earliest variable
  // is the highest bit, so summing it out adds one half of the table to the other.
  struct Bucket {
    std::vector<Var> scope;  // in decreasing order, so its own variable is last
    std::vector<uint32_t> clauses, children;
    WideFloat positive = 1, negative = 1;
    // Over the rest of the scope, and below 2. Held until the parent has used it.
    std::vector<double> table;
    int least_exponent = 0;  // of the entries that are not zero
  };

  std::vector<double> product_in(const Bucket& bucket);
  void sum_out(Bucket& bucket, std::vector<double> table, WideFloat& total);

  Meter& meter_;
  ClauseList clauses_;
  std::vector<Bucket> buckets_;
  double ticks_ = 0, peak_bytes_ = 0;
};

}  // namespace satcount
