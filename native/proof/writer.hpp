// From a finished log to the text of the proof. A pass from the last step to the first finds the
// steps that the conclusion needs. A second pass writes those, with their numbers closed up.
#pragma once

#include <string>

#include "base/meter.hpp"
#include "proof/log.hpp"

namespace satcount {

class ProofWriter {
 public:
  ProofWriter(const ProofLog& log, Meter& meter);

  // Takes the pieces of the log from the last to the first.
  void mark(Numbers piece);
  std::string first_line();
  // Then it takes them from the first to the last.
  std::string text(Numbers piece);

 private:
  // A set of numbers that can say how many of its members are no larger than a given one.
  class Ranks {
   public:
    Ranks(int32_t all_up_to, int32_t last);
    void add(int32_t number);
    bool has(int32_t number) const;
    void close();
    int32_t rank(int32_t number) const;

   private:
    struct Block {
      uint32_t bits = 0;
      int32_t before = 0;
    };
    const int32_t all_up_to_;
    std::vector<Block> blocks_;
  };

  bool is_needed(const Step& step) const;

  Meter& meter_;
  const int32_t root_;
  Ranks nodes_, clauses_;
};

}  // namespace satcount
