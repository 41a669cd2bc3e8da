#include "bindings/bindings.hpp"
#include "sample/extender.hpp"
#include "sample/listed.hpp"
#include "sample/sources.hpp"

namespace satcount {

namespace {

// A column has only two values, so the rows share their int objects.
nb::list as_lists(const IntBuffer& buffer, size_t how_many) {
  const std::span<const int32_t> rows = view(buffer);
  const size_t width = how_many ? rows.size() / how_many : 0;
  std::vector<nb::object> shared(2 * width);
  nb::list lists;
  for (size_t row = 0; row < how_many; ++row) {
    const nb::object list = nb::steal(PyList_New(static_cast<Py_ssize_t>(width)));
    if (!list) nb::raise_python_error();
    for (size_t column = 0; column < width; ++column) {
      const int32_t literal = rows[row * width + column];
      nb::object& number = shared[2 * column + (literal < 0)];
      if (!number) number = nb::int_(literal);
      PyList_SetItem(list.ptr(), static_cast<Py_ssize_t>(column), number.inc_ref().ptr());
    }
    lists.append(list);
  }
  return lists;
}

void bind_sources(nb::module_& module) {
  nb::class_<RowSource>(module, "RowSource")
      .def("fill", &RowSource::fill, "wanted"_a, "budget"_a, Unlocked())
      .def_prop_ro("size", &RowSource::size)
      .def(
          "take", [](RowSource& source) { return to_memoryview(source.take()); },
          nb::sig("def take(self) -> memoryview"));
  nb::class_<Rejection, RowSource>(module, "Rejection")
      .def(nb::init<const Problem&, uint64_t, Meter&>(), "problem"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def("confine_to", &Rejection::confine_to, "strata"_a, nb::keep_alive<1, 2>())
      .def_prop_ro("used_share", &Rejection::used_share);
  nb::class_<RelaxedRejection, RowSource>(module, "RelaxedRejection")
      .def(nb::init<const MiniBuckets&, uint64_t, Meter&>(), "buckets"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 2>(), nb::keep_alive<1, 4>(), Unlocked())
      .def_prop_ro("expected",
                   [](const RelaxedRejection& source) { return to_python(source.expected()); });
  nb::class_<RandomModels, RowSource>(module, "RandomModels")
      .def(nb::init<const Problem&, uint64_t, Meter&>(), "problem"_a, "seed"_a, "meter"_a,
           nb::keep_alive<1, 4>(), Unlocked())
      .def_prop_ro("is_refuted", &RandomModels::is_refuted);
}

}  // namespace

void bind_sample(nb::module_& module) {
  bind_sources(module);
  nb::class_<Extender>(module, "Extender")
      .def(
          "__init__",
          [](Extender* self, const Problem& whole, const IntBuffer& counted,
             const Problem& simplified, uint64_t seed,
             Meter& meter) { new (self) Extender(whole, view(counted), simplified, seed, meter); },
          nb::keep_alive<1, 6>(), Unlocked(),
          nb::sig("def __init__(self, whole: Problem, counted: memoryview, simplified: Problem, "
                  "seed: int, meter: Meter, /) -> None"))
      .def(
          "extend",
          [](Extender& extender, const std::vector<IntBuffer>& buffers, size_t how_many) {
            std::vector<std::span<const int32_t>> parts;
            for (const IntBuffer& buffer : buffers) parts.push_back(view(buffer));
            return to_memoryview(unlocked([&] { return extender.extend(parts, how_many); }));
          },
          nb::sig("def extend(self, parts: list[memoryview], how_many: int, /) -> memoryview"));
  module.def(
      "circuit_of_rows",
      [](const IntBuffer& rows, size_t how_many, Meter& meter) {
        return circuit_of_rows(view(rows), how_many, meter);
      },
      Unlocked(),
      nb::sig("def circuit_of_rows(rows: memoryview, how_many: int, meter: Meter, /) -> Circuit"));
  module.def("as_lists", &as_lists,
             nb::sig("def as_lists(rows: memoryview, how_many: int, /) -> list[list[int]]"));
}

}  // namespace satcount
