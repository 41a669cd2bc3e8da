#include "bindings/search.hpp"
#include "bindings/source.hpp"
#include "checker/checker.hpp"
#include "proof/prover.hpp"
#include "proof/writer.hpp"

namespace satcount {

namespace {

void bind_prover(nb::module_& module) {
  nb::class_<Proof>(module, "Proof")
      .def(
          "__init__",
          [](Proof* self, uint32_t num_vars, const IntBuffer& clauses,
             const std::optional<IntBuffer>& shown, Meter& meter) {
            Source source;
            source.num_vars = num_vars, source.clauses = view(clauses), source.shown = view(shown);
            new (self) Proof(source, meter);
          },
          "num_vars"_a, "clauses"_a, "shown"_a.none(), "meter"_a, nb::keep_alive<1, 5>(),
          Unlocked(),
          nb::sig("def __init__(self, num_vars: int, clauses: memoryview, shown: memoryview | "
                  "None, meter: Meter) -> None"))
      .def_prop_ro("has_repeats", &Proof::has_repeats)
      .def(
          "take_steps", [](Proof& proof) { return to_memoryview(proof.log().take()); },
          nb::sig("def take_steps(self) -> memoryview"));

  using ProofSearch = Search<Prover>;
  bind_search<Prover>(module, "ProofSearch")
      .def(
          "__init__",
          [](ProofSearch* self, const Problem& problem, CountOptions options, Meter& meter,
             Proof& proof) {
            Justified justified = proof.justify(problem);
            const Problem own = std::move(justified.problem);
            new (self) ProofSearch(own, options, meter, proof, std::move(justified));
          },
          "problem"_a, "options"_a, "meter"_a, "proof"_a, nb::keep_alive<1, 4>(),
          nb::keep_alive<1, 5>(), Unlocked())
      .def(
          "conclude", [](ProofSearch& search) { return search.domain().conclude(search.result()); },
          Unlocked());

  nb::class_<ProofWriter>(module, "ProofWriter")
      .def(
          "__init__",
          [](ProofWriter* self, Proof& proof, Meter& meter) {
            new (self) ProofWriter(proof.log(), meter);
          },
          "proof"_a, "meter"_a, nb::keep_alive<1, 3>())
      .def(
          "mark", [](ProofWriter& writer, const IntBuffer& piece) { writer.mark(view(piece)); },
          Unlocked(), nb::sig("def mark(self, piece: memoryview, /) -> None"))
      .def("first_line", [](ProofWriter& writer) { return to_bytes(writer.first_line()); })
      .def(
          "text",
          [](ProofWriter& writer, const IntBuffer& piece) {
            return to_bytes(unlocked([&] { return writer.text(view(piece)); }));
          },
          nb::sig("def text(self, piece: memoryview, /) -> bytes"));
}

void bind_checker(nb::module_& module) {
  using checker::StepChecker;
  nb::exception<checker::Fault>(module, "ProofFault");
  nb::class_<StepChecker>(module, "ProofChecker")
      .def(
          "__init__",
          [](StepChecker* self, uint32_t num_vars, const IntBuffer& clauses,
             const IntBuffer& shown) {
            new (self) StepChecker(num_vars, view(clauses), view(shown));
          },
          Unlocked(),
          nb::sig("def __init__(self, num_vars: int, clauses: memoryview, shown: memoryview, /) -> "
                  "None"))
      .def("feed",
           [](StepChecker& own, const nb::bytes& bytes) {
             const std::string_view text = view(bytes);
             const Released released;
             own.feed(text);
           })
      .def("count",
           [](StepChecker& own, std::vector<std::tuple<uint32_t, std::string, std::string>> listed,
              nb::typed<nb::callable, void()> poll) {
             std::vector<checker::Weights> weights;
             for (auto& [var, yes, no] : listed) weights.push_back({var, yes, no});
             const checker::Poll polling = [&] { call_back(poll); };
             return unlocked([&] { return checked_count(own.finish(), weights, polling); });
           });
}

}  // namespace

void bind_proofs(nb::module_& module) {
  bind_prover(module);
  bind_checker(module);
}

}  // namespace satcount
