// From a circuit as a file has it to one that can be counted.
#pragma once

#include <string>

#include "circuit/circuit.hpp"

namespace satcount {

// Throws ParseError if an AND is not decomposable. Determinism cannot be checked quickly in
// general, so an OR whose children are not plainly opposed in a literal only gets a warning.
Circuit checked_and_smoothed(const Circuit& raw, Node root, std::span<const uint64_t> lines,
                             std::vector<std::string>& warnings, Meter& meter);

}  // namespace satcount
