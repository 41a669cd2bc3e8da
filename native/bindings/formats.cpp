#include <algorithm>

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
      .def_ro("is_typed_complex", &Dimacs::is_typed_complex)
      .def_ro("said_determined", &Dimacs::said_determined)
      .def_ro("multipliers", &Dimacs::multipliers)
      .def_prop_ro("names", [](const Dimacs& file) { return to_bytes(file.names); })
      .def_ro("warnings", &Dimacs::warnings)
      .def(
          "take_clauses", [](Dimacs& file) { return to_memoryview(std::move(file.clauses)); },
          nb::sig("def take_clauses(self) -> memoryview"))
      .def(
          "take_lines",
          [](Dimacs& file) {
            return nb::make_tuple(to_memoryview(std::move(file.marked_positions)),
                                  to_memoryview(std::move(file.marked_lines)),
                                  to_memoryview(std::move(file.xor_lines)));
          },
          nb::sig("def take_lines(self) -> tuple[memoryview, memoryview, memoryview]"))
      .def_ro("chosen", &Dimacs::chosen)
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

  nb::enum_<Dialect>(module, "Dialect")
      .value("auto", Dialect::by_content)
      .value("mc2020", Dialect::competition_2020)
      .value("cachet", Dialect::cachet)
      .value("waps", Dialect::waps);
  nb::class_<DimacsHints>(module, "DimacsHints")
      .def(nb::init<Dialect, std::string, bool, std::optional<uint32_t>, bool>(), "dialect"_a,
           "type"_a, "is_named_wcnf"_a, "least_vars"_a.none(), "keeps_lines"_a);
  bind_parser<DimacsParser>(module, "DimacsParser")
      .def(nb::init<Meter&, DimacsHints>(), "meter"_a, "hints"_a, nb::keep_alive<1, 2>());

  module.def(
      "largest_variable",
      [](const IntBuffer& literals) {
        int64_t largest = 0;
        for (int64_t literal : view(literals)) largest = std::max(largest, std::abs(literal));
        return largest;
      },
      nb::sig("def largest_variable(literals: memoryview, /) -> int"));
  module.def(
      "sorted_distinct",
      [](const IntBuffer& given, Meter& meter) {
        return to_memoryview(unlocked([&] {
          std::vector<int32_t> numbers(view(given).begin(), view(given).end());
          if (!std::ranges::is_sorted(numbers))
            std::ranges::sort(numbers, [&](int32_t left, int32_t right) {
              meter.charge(1);
              return left < right;
            });
          numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
          return numbers;
        }));
      },
      nb::sig("def sorted_distinct(numbers: memoryview, meter: Meter, /) -> memoryview"));
  module.def(
      "format_lines",
      [](const IntBuffer& literals, std::string_view prefix, Meter& meter) {
        return format_lines(view(literals), prefix, meter);
      },
      Unlocked(),
      nb::sig("def format_lines(literals: memoryview, prefix: str, meter: Meter, /) -> str"));
}

}  // namespace satcount
