#include "bindings/bindings.hpp"
#include "parse/dimacs_parser.hpp"
#include "parse/number.hpp"
#include "parse/writer.hpp"

namespace satcount {

void bind_formats(nb::module_& module) {
  nb::exception<ParseError>(module, "ParseError", PyExc_ValueError);
  module.attr("MAX_VARIABLES") = max_variables;

  nb::class_<Dimacs>(module, "Dimacs", "A parsed file. Each take_ method works once.")
      .def_ro("num_vars", &Dimacs::num_vars)
      .def_ro("is_dnf", &Dimacs::is_dnf)
      .def_ro("weighted", &Dimacs::weighted)
      .def_ro("weights", &Dimacs::weights)
      .def_ro("unlisted_weigh_half", &Dimacs::unlisted_weigh_half)
      .def_ro("multipliers", &Dimacs::multipliers)
      .def_prop_ro("names", [](const Dimacs& file) { return to_bytes(file.names); })
      .def_ro("warnings", &Dimacs::warnings)
      .def(
          "take_clauses", [](Dimacs& file) { return to_memoryview(std::move(file.clauses)); },
          nb::sig("def take_clauses(self) -> memoryview"))
      .def(
          "take_xors", [](Dimacs& file) { return to_memoryview(std::move(file.xors)); },
          nb::sig("def take_xors(self) -> memoryview"))
      .def(
          "take_weighted_literals",
          [](Dimacs& file) { return to_memoryview(std::move(file.weighted_literals)); },
          nb::sig("def take_weighted_literals(self) -> memoryview"))
      .def(
          "take_shown",
          [](Dimacs& file) {
            return file.shown ? to_memoryview(std::move(*file.shown)) : nb::none();
          },
          nb::sig("def take_shown(self) -> memoryview | None"));

  bind_parser<DimacsParser>(module, "DimacsParser");

  module.def(
      "format_lines",
      [](const IntBuffer& literals, std::string_view prefix, Meter& meter) {
        return format_lines(view(literals), prefix, meter);
      },
      Unlocked(),
      nb::sig("def format_lines(literals: memoryview, prefix: str, meter: Meter, /) -> str"));
}

}  // namespace satcount
