#include "bindings/bindings.hpp"
#include "codes/densities.hpp"
#include "codes/sparse_rows.hpp"

namespace satcount {

void bind_codes(nb::module_& module) {
  module.def(
      "row_of_density",
      [](size_t width, double density, uint64_t seed) {
        return to_bytes(row_of_density(width, density, seed));
      },
      "width"_a, "density"_a, "seed"_a);
  nb::class_<LdpcRows>(module, "LdpcRows")
      .def(nb::init<size_t, size_t, size_t, bool, uint64_t, Meter&>(), "width"_a, "num_rows"_a,
           "degree"_a, "distinct"_a, "seed"_a, "meter"_a, Unlocked())
      .def(
          "row", [](const LdpcRows& rows, size_t index) { return to_bytes(rows[index]); },
          "index"_a);
  nb::class_<Densities>(module, "Densities")
      .def(nb::init<size_t, double, double>(), "width"_a, "largest_mean"_a, "largest_excess"_a)
      .def("__getitem__", &Densities::operator[], "row"_a);
}

}  // namespace satcount
