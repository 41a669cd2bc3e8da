// A problem as bytes, for workers and checkpoints. Later releases must still read these.
#pragma once

#include <string>

#include "simplify/problem.hpp"

namespace satcount {

// Without the record of the variables that have left.
std::string serialise(const Problem& problem, bool with_factor);
// Throws std::invalid_argument if the bytes are cut short or name a variable that is not there.
Problem deserialise(std::string_view bytes);

}  // namespace satcount
