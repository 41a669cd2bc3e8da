// Binding a function that takes a formula in the user's numbering.
#pragma once

#include "bindings/bindings.hpp"
#include "simplify/problem.hpp"

namespace satcount {

inline std::optional<std::span<const int32_t>> view(const std::optional<IntBuffer>& buffer) {
  return buffer ? std::optional(view(*buffer)) : std::nullopt;
}

template <auto loader>
void bind_loader(nb::module_& module, const std::string& name, const std::string& result) {
  const std::string signature =
      "def " + name +
      "(num_vars: int, clauses: memoryview, xors: memoryview, shown: memoryview | None, assumed: "
      "collections.abc.Sequence[int], "
      "weighted_literals: memoryview, weights: str, unlisted_weigh_half: bool, meter: Meter, "
      "chosen: collections.abc.Sequence[int] = ()) -> " +
      result;
  module.def(
      name.c_str(),
      [](uint32_t num_vars, const IntBuffer& clauses, const IntBuffer& xors,
         const std::optional<IntBuffer>& shown, const std::vector<int32_t>& assumed,
         const IntBuffer& weighted_literals, std::string_view weights, bool unlisted_weigh_half,
         Meter& meter, const std::vector<int32_t>& chosen) {
        return loader({num_vars, view(clauses), view(xors), view(shown), assumed,
                       view(weighted_literals), weights, unlisted_weigh_half, chosen},
                      meter);
      },
      "num_vars"_a, "clauses"_a, "xors"_a, "shown"_a.none(), "assumed"_a, "weighted_literals"_a,
      "weights"_a, "unlisted_weigh_half"_a, "meter"_a, "chosen"_a = std::vector<int32_t>(),
      Unlocked(), nb::sig(signature.c_str()));
}

}  // namespace satcount
