// Equivalent literals: the strongly connected components of the graph of binary clauses.
#pragma once

#include "simplify/problem.hpp"

namespace satcount {

// For each variable, the literal that stands for it: the one of its cycle with the strongest role.
// Nothing if a literal is equivalent to its negation.
std::optional<std::vector<Lit>> cycle_leaders(std::initializer_list<const ClauseList*> lists,
                                              std::span<const Variable> vars, Meter& meter);

}  // namespace satcount
