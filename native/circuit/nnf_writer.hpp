// Circuits as text.
#pragma once

#include <string>
#include <string_view>

#include "circuit/circuit.hpp"

namespace satcount {

// The same function without the gates that only mention a variable. It is not smooth, so it is fit
// for writing alone.
Circuit without_free_gates(const Circuit& circuit, Meter& meter);

// Pieces that each end a line. A `remark` goes at the end of a line where other readers pass it
// over: the first literal's in c2d's format, and the root's in d4's.
std::vector<std::string> c2d_text(const Circuit& circuit, uint32_t num_vars,
                                  std::string_view remark, Meter& meter);
std::vector<std::string> d4_text(const Circuit& circuit, std::string_view remark, Meter& meter);

}  // namespace satcount
