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
  module.def(
      "ldpc_rows",
      [](size_t width, size_t num_rows, size_t degree, bool distinct, uint64_t seed, Meter& meter) {
        return to_bytes(
            unlocked([&] { return ldpc_rows(width, num_rows, degree, distinct, seed, meter); }));
      },
      "width"_a, "num_rows"_a, "degree"_a, "distinct"_a, "seed"_a, "meter"_a);
  nb::class_<Densities>(module, "Densities")
      .def(nb::init<size_t, double, double>(), "width"_a, "largest_mean"_a, "largest_excess"_a)
      .def("__getitem__", &Densities::operator[], "row"_a);
}

}  // namespace satcount
