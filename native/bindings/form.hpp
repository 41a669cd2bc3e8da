// Binding a compiled form that can be weighed as it is, or be turned into a circuit.
#pragma once

#include "bindings/bindings.hpp"
#include "circuit/evaluate.hpp"

namespace satcount {

template <class Form>
nb::class_<Form> bind_form(nb::module_& module, const char* name) {
  return nb::class_<Form>(module, name)
      .def_prop_ro("num_edges", &Form::num_edges)
      .def(
          "variables", [](const Form& form) { return to_memoryview(form.variables()); },
          nb::sig("def variables(self) -> memoryview"))
      .def(
          "rounded_weight",
          [](const Form& form, const Circuit& names, const CircuitWeights& weights, Meter& meter) {
            auto [total, error] = form.rounded_weight(names, weights, meter);
            // The other variables of `names` are free.
            std::vector<uint8_t> is_decided(names.num_vars());
            for (int32_t name : form.variables()) is_decided[names.find(name).value().var()] = true;
            for (Var var = 0; var < names.num_vars(); ++var) {
              if (is_decided[var]) continue;
              total *= weights.rounded(positive(var)) + weights.rounded(negative(var));
              error += 8 * 0x1p-53;
            }
            return std::pair(to_python(total), error);
          },
          "names"_a, "weights"_a, "meter"_a, Unlocked())
      .def("circuit", &Form::circuit, "meter"_a, Unlocked());
}

}  // namespace satcount
