#include "bdd/minimal_sets.hpp"
#include "bindings/bindings.hpp"
#include "circuit/gradient.hpp"
#include "circuit/importance.hpp"
#include "circuit/models.hpp"
#include "circuit/nnf_parser.hpp"
#include "circuit/nnf_writer.hpp"

namespace satcount {

namespace {

using Doubles = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Owns the assumptions of a Question.
struct OwnedQuestion {
  const Circuit& circuit;
  const CircuitWeights& weights;
  std::vector<int32_t> assumed;
  Meter& meter;

  operator Question() const { return {circuit, weights, assumed, meter}; }
};

void bind_structure(nb::module_& module) {
  nb::class_<Circuit>(module, "Circuit")
      .def_prop_ro("num_vars", &Circuit::num_vars)
      .def_prop_ro("num_edges", &Circuit::num_edges)
      .def("variables",
           [](const Circuit& circuit) {
             return std::vector(circuit.names().begin(), circuit.names().end());
           })
      .def(
          "mentions",
          [](const Circuit& circuit, const IntBuffer& literals) {
            return std::ranges::all_of(view(literals), [&](int32_t literal) {
              return literal == 0 || circuit.find(literal);
            });
          },
          nb::sig("def mentions(self, literals: memoryview, /) -> bool"))
      .def(
          "covering",
          [](const Circuit& circuit, const IntBuffer& literals, Meter& meter) {
            return circuit.covering(view(literals), meter);
          },
          Unlocked(),
          nb::sig("def covering(self, literals: memoryview, meter: Meter, /) -> Circuit"))
      .def("rounding_error", &rounding_error, "meter"_a, Unlocked())
      .def("without_free_gates", &without_free_gates, "meter"_a, Unlocked())
      .def("c2d_text", &c2d_text, "num_vars"_a, "remark"_a, "meter"_a, Unlocked())
      .def("d4_text", &d4_text, "remark"_a, "meter"_a, Unlocked());

  nb::class_<NnfFile>(module, "NnfFile")
      .def_ro("circuit", &NnfFile::circuit)
      .def_ro("num_vars", &NnfFile::num_vars)
      .def_ro("states_num_vars", &NnfFile::states_num_vars)
      .def_prop_ro("remark", [](const NnfFile& file) { return to_bytes(file.remark); })
      .def_ro("remark_line", &NnfFile::remark_line)
      .def_prop_ro("names", [](const NnfFile& file) { return to_bytes(file.names); })
      .def_ro("warnings", &NnfFile::warnings);
  bind_parser<NnfParser>(module, "NnfParser");
}

void bind_counts(nb::module_& module) {
  nb::class_<CircuitWeights>(module, "CircuitWeights")
      .def(
          "__init__",
          [](CircuitWeights* weights, const Circuit& circuit, const IntBuffer& literals,
             std::string_view texts, bool unlisted_weigh_half, Meter& meter) {
            new (weights)
                CircuitWeights(circuit, view(literals), texts, unlisted_weigh_half, meter);
          },
          Unlocked(),
          nb::sig("def __init__(self, circuit: Circuit, literals: memoryview, texts: str, "
                  "unlisted_weigh_half: bool, meter: Meter, /) -> None"))
      .def_prop_ro("is_signed", &CircuitWeights::is_signed)
      .def_prop_ro("bits", &CircuitWeights::bits)
      .def(
          "log2_of",
          [](const CircuitWeights& weights, const Circuit& circuit, const IntBuffer& literals) {
            std::vector<double> logs;
            for (int32_t literal : view(literals))
              logs.push_back(weights.rounded(circuit.find(literal).value()).log2());
            return logs;
          },
          nb::sig("def log2_of(self, circuit: Circuit, literals: memoryview, /) -> list[float]"))
      .def(
          "denominator",
          [](const CircuitWeights& weights, Meter& meter) {
            return to_python(unlocked([&] { return product_of(weights.denominators(), meter); }));
          },
          "meter"_a);

  nb::class_<OwnedQuestion>(module, "Question")
      .def(nb::init<const Circuit&, const CircuitWeights&, std::vector<int32_t>, Meter&>(),
           "circuit"_a, "weights"_a, "assumed"_a, "meter"_a, nb::keep_alive<1, 2>(),
           nb::keep_alive<1, 3>(), nb::keep_alive<1, 5>())
      .def("exact_count",
           [](const OwnedQuestion& question) {
             return to_python(unlocked([&] { return exact_count(question); }));
           })
      .def(
          "rounded_count",
          [](const OwnedQuestion& question) {
            return to_python(rounded_values(question)[question.circuit.root()]);
          },
          Unlocked())
      .def(
          "is_satisfiable",
          [](const OwnedQuestion& question) {
            return satisfiable_nodes(question)[question.circuit.root()] != 0;
          },
          Unlocked())
      .def(
          "marginals", [](const OwnedQuestion& question) { return marginals(question); },
          Unlocked())
      .def(
          "most_probable_model",
          [](const OwnedQuestion& question) { return most_probable_model(question); }, Unlocked())
      .def(
          "backbone", [](const OwnedQuestion& question) { return backbone(question); }, Unlocked());

  module.def(
      "count_batch",
      [](const Circuit& circuit, const CircuitWeights& weights, size_t size,
         const IntBuffer& assumed, const IntBuffer& weighted, const Doubles& table, Meter& meter) {
        if (table.size() != size * weighted.size())
          throw std::invalid_argument("the weights do not fit the batch");
        std::pair<std::vector<double>, std::vector<int64_t>> parts;
        for (WideFloat count : count_batch(
                 circuit, weights,
                 {size, view(assumed), view(weighted), {table.data(), table.size()}}, meter)) {
          parts.first.push_back(count.mantissa());
          parts.second.push_back(count.exponent());
        }
        return parts;
      },
      Unlocked(),
      nb::sig("def count_batch(circuit: Circuit, weights: CircuitWeights, size: int, assumed: "
              "memoryview, weighted: memoryview, "
              "table: memoryview, meter: Meter, /) -> tuple[list[float], list[int]]"));
}

template <class Real>
void bind_log_count(nb::module_& module, const std::string& name) {
  const std::string signature =
      "def " + name +
      "(circuit: Circuit, weights: CircuitWeights, variables: memoryview, log_weights: typing.Any, "
      "log_counts: typing.Any, gradients: typing.Any, meter: Meter) -> None";
  using Input = nb::ndarray<const Real, nb::c_contig, nb::device::cpu>;
  using Output = nb::ndarray<Real, nb::c_contig, nb::device::cpu>;
  module.def(
      name.c_str(),
      [](const Circuit& circuit, const CircuitWeights& weights, const IntBuffer& names,
         const Input& given, const Output& counts, const Output& gradients, Meter& meter) {
        if (given.size() != 2 * counts.size() * names.size() ||
            (gradients.size() != 0 && gradients.size() != given.size()))
          throw std::invalid_argument("the arrays do not fit the batch");
        std::vector<Var> variables;
        for (int32_t name : view(names)) variables.push_back(circuit.find(name).value().var());
        const LogBatch<Real> batch{variables,
                                   {given.data(), given.size()},
                                   {counts.data(), counts.size()},
                                   {gradients.data(), gradients.size()}};
        log_count(circuit, weights, batch, meter);
      },
      "circuit"_a, "weights"_a, "variables"_a, "log_weights"_a.noconvert(),
      "log_counts"_a.noconvert(), "gradients"_a.noconvert(), "meter"_a, Unlocked(),
      nb::sig(signature.c_str()));
}

void bind_failure_questions(nb::module_& module) {
  using Wide = std::pair<double, int64_t>;
  module.def(
      "sensitivities",
      [](const OwnedQuestion& question, uint32_t first_helper, uint32_t end) {
        std::optional<std::pair<Wide, std::vector<std::tuple<Wide, Wide, Wide, Wide>>>> result;
        if (const auto found = sensitivities(question, {first_helper, end})) {
          result.emplace().first = to_python(found->first);
          for (const Sensitivity& own : found->second)
            result->second.emplace_back(to_python(own.chance), to_python(own.if_true),
                                        to_python(own.if_false), to_python(own.gap));
        }
        return result;
      },
      "question"_a, "first_helper"_a, "end"_a, Unlocked());
  module.def(
      "minimal_sets",
      [](const OwnedQuestion& question, uint32_t first_helper, uint32_t end, size_t how_many) {
        std::vector<std::pair<std::vector<int32_t>, Wide>> sets;
        const Integer total = unlocked([&] {
          const MinimalSets family(question, {first_helper, end});
          for (auto& [set, chance] : family.likeliest(how_many))
            sets.emplace_back(std::move(set), to_python(chance));
          return family.count();
        });
        return std::pair(to_python(total), std::move(sets));
      },
      "question"_a, "first_helper"_a, "end"_a, "how_many"_a);
}

void bind_models(nb::module_& module) {
  nb::class_<Enumerator>(module, "Enumerator")
      .def(
          "__init__",
          [](Enumerator* enumerator, const OwnedQuestion& question) {
            new (enumerator) Enumerator(question);
          },
          "question"_a, nb::keep_alive<1, 2>(), Unlocked())
      .def(
          "next",
          [](Enumerator& enumerator, size_t most) {
            std::vector<int32_t> models;
            const size_t found = unlocked([&] { return enumerator.next(most, models); });
            return std::pair(found, to_memoryview(std::move(models)));
          },
          nb::sig("def next(self, most: int, /) -> tuple[int, memoryview]"));

  nb::class_<Sampler>(module, "Sampler")
      .def(
          "__init__",
          [](Sampler* sampler, const OwnedQuestion& question, uint64_t seed, bool always_exact) {
            new (sampler) Sampler(question, seed, always_exact);
          },
          "question"_a, "seed"_a, "always_exact"_a = false, nb::keep_alive<1, 2>(), Unlocked())
      .def_prop_ro("has_weight", &Sampler::has_weight)
      .def(
          "draw",
          [](Sampler& sampler, size_t how_many) {
            std::vector<int32_t> models;
            unlocked([&] { sampler.draw(how_many, models); });
            return to_memoryview(std::move(models));
          },
          nb::sig("def draw(self, how_many: int, /) -> memoryview"));
}

}  // namespace

void bind_circuit(nb::module_& module) {
  bind_structure(module);
  bind_counts(module);
  bind_log_count<float>(module, "single_log_count");
  bind_log_count<double>(module, "double_log_count");
  bind_models(module);
  bind_failure_questions(module);
}

}  // namespace satcount
