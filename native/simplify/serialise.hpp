// A problem as bytes, for a worker that runs the same release. It is not a format for storage.
#pragma once

#include <string>

#include "simplify/problem.hpp"

namespace satcount {

// Without the factor, and without the record of the variables that have left.
std::string serialise(const Problem& problem);
// Throws std::invalid_argument if the bytes are cut short or name a variable that is not there.
Problem deserialise(std::string_view bytes);

}  // namespace satcount
