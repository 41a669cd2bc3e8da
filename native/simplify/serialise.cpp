#include "simplify/serialise.hpp"

#include "base/bytes.hpp"

namespace satcount {

std::string serialise(const Problem& problem, bool with_factor) {
  ByteWriter out;
  out.number(problem.unsatisfiable);
  out.number(problem.weights.size());
  for (const Weight& weight : problem.weights) {
    out.put(weight.positive);
    out.put(weight.negative);
  }
  out.number(problem.vars.size());
  for (const Variable& variable : problem.vars) {
    out.number(variable.name);
    out.number(static_cast<uint8_t>(variable.role));
    out.number(variable.essential);
    out.number(variable.is_weighted() ? variable.weight + 1 : 0);
  }
  for (const ClauseList* list : {&problem.clauses, &problem.implied}) {
    out.number(list->size());
    for (Lits clause : *list) {
      out.number(clause.size());
      for (Lit lit : clause) out.number(lit.code());
    }
  }
  out.number(problem.xors.size());
  for (const Xor& row : problem.xors) {
    out.number(row.parity);
    out.number(row.vars.size());
    for (Var var : row.vars) out.number(var);
  }
  if (with_factor) {
    out.number(problem.cut_zero_weights);
    out.number(static_cast<uint64_t>(problem.doublings));
    out.number(problem.numerators.size());
    for (const Gaussian& factor : problem.numerators) out.put(factor);
    out.number(problem.denominators.size());
    for (const Integer& factor : problem.denominators) out.put(factor);
  }
  return std::move(out.bytes);
}

Problem deserialise(std::string_view bytes) {
  ByteReader in{bytes};
  Problem problem;
  problem.unsatisfiable = in.number(2);
  for (uint32_t left = in.number(); left > 0; --left)
    problem.weights.push_back({in.get<Gaussian>(), in.get<Gaussian>()});
  for (uint32_t left = in.number(); left > 0; --left)
    problem.vars.push_back({in.number(), static_cast<Role>(in.number(3)), in.number(2) != 0,
                            in.number(problem.weights.size() + 1) - 1});
  for (ClauseList* list : {&problem.clauses, &problem.implied})
    for (uint32_t left = in.number(); left > 0; --left) {
      for (uint32_t size = in.number(); size > 0; --size)
        list->push(Lit::from_code(in.number(2 * problem.vars.size())));
      list->close();
    }
  for (uint32_t left = in.number(); left > 0; --left) {
    Xor& row = problem.xors.emplace_back();
    row.parity = in.number(2);
    for (uint32_t size = in.number(); size > 0; --size)
      row.vars.push_back(in.number(problem.vars.size()));
  }
  if (in.bytes.empty()) return problem;
  problem.cut_zero_weights = in.number(2);
  problem.doublings = static_cast<int64_t>(in.long_number());
  for (uint32_t left = in.number(); left > 0; --left)
    problem.numerators.push_back(in.get<Gaussian>());
  for (uint32_t left = in.number(); left > 0; --left)
    problem.denominators.push_back(in.get<Integer>());
  return problem;
}

}  // namespace satcount
