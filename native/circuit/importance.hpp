// How the chance of a model depends on each variable.
#pragma once

#include "circuit/evaluate.hpp"

namespace satcount {

// Each variable is true with a chance in proportion to its two weights, which must not be negative.
struct Sensitivity {
  WideFloat chance;                  // that the variable is true
  WideFloat if_true, if_false, gap;  // the chance of a model in each case, and their difference
};

// The chance of a model, and an entry for each variable of the circuit (that of a helper means
// nothing), in one pass up and one down. It computes with twice the digits of a double, since the
// difference cancels many. A difference that is within the rounding error is given as 0. Nothing if
// a variable's weights are both 0.
std::optional<std::pair<WideFloat, std::vector<Sensitivity>>> sensitivities(
    const Question& question, Helpers helpers);

}  // namespace satcount
