#include "simplify/serialise.hpp"

#include <stdexcept>

namespace satcount {

namespace {

// Seven bits a byte, so that it does not depend on the machine's byte order.
struct Writer {
  std::string bytes;

  void number(uint64_t value) {
    for (; value >= 128; value >>= 7) bytes.push_back(static_cast<char>(value | 128));
    bytes.push_back(static_cast<char>(value));
  }
  void integer(const Integer& value) {
    const std::string digits = value.to_hex();
    number(digits.size());
    bytes += digits;
  }
};

struct Reader {
  std::string_view bytes;

  static void require(bool condition) {
    if (!condition) throw std::invalid_argument("a problem arrived damaged");
  }
  uint32_t number(uint64_t bound = uint64_t{1} << 32) {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      require(!bytes.empty() && shift < 35);
      const auto byte = static_cast<uint8_t>(bytes[0]);
      bytes.remove_prefix(1);
      value |= uint64_t{byte & 127u} << shift;
      if (byte < 128) break;
    }
    require(value < bound);
    return static_cast<uint32_t>(value);
  }
  Integer integer() {
    const uint32_t length = number(bytes.size());
    const std::string_view digits = bytes.substr(0, length);
    bytes.remove_prefix(digits.size());
    Integer value;
    for (char digit : digits.substr(digits.starts_with('-'))) {
      value <<= 4;
      value += digit <= '9' ? digit - '0' : (digit | 32) - 'a' + 10;
    }
    return digits.starts_with('-') ? -value : value;
  }
};

}  // namespace

std::string serialise(const Problem& problem) {
  Writer out;
  out.number(problem.unsatisfiable);
  out.number(problem.weights.size());
  for (const Weight& weight : problem.weights) {
    for (const Gaussian* part : {&weight.positive, &weight.negative}) {
      out.integer(part->real);
      out.integer(part->imaginary);
    }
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
  return std::move(out.bytes);
}

Problem deserialise(std::string_view bytes) {
  Reader in{bytes};
  Problem problem;
  problem.unsatisfiable = in.number(2);
  for (uint32_t left = in.number(); left > 0; --left)
    problem.weights.push_back({{in.integer(), in.integer()}, {in.integer(), in.integer()}});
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
  return problem;
}

}  // namespace satcount
