// One circuit from the traces of several searches. Each search exports its new gates as a fragment,
// and stands in for another's gate with a reference to it.

#include <stdexcept>

#include "circuit/tracer.hpp"

namespace satcount {
namespace {

enum GateKind : uint64_t { and_gate, or_gate, reference, num_kinds };

}  // namespace

void Tracer::put(ByteWriter& out, Node node) const {
  out.word(author_);
  out.number(static_cast<uint32_t>(node));
}

Node Tracer::get(ByteReader& in) {
  const uint64_t author = in.word();
  const auto node = static_cast<Node>(in.number());
  if (author == author_ || is_literal(node)) return node;
  const Node stand_in = circuit_.add_and({});
  references_.push_back({stand_in, author, node});
  return stand_in;
}

std::string Tracer::take_fragment() {
  ByteWriter out;
  auto next_reference = references_.begin();
  for (; num_exported_ < circuit_.num_gates(); ++num_exported_) {
    const Node gate = num_exported_;
    if (next_reference != references_.end() && next_reference->stand_in == gate) {
      out.number(reference);
      out.word(next_reference->author);
      out.number(static_cast<uint32_t>(next_reference++->gate));
      continue;
    }
    const Nodes children = circuit_.children(gate);
    out.number(num_kinds * children.size() + (circuit_.is_or(gate) ? or_gate : and_gate));
    if (circuit_.is_or(gate)) out.number(circuit_.decision(gate) + 1u);
    for (Node child : children)
      out.number(is_literal(child) ? 2 * uint64_t{literal_of(child).code()} + 1
                                   : 2 * static_cast<uint64_t>(gate - child));
    meter_.charge(1 + children.size() / 4);
  }
  references_.clear();
  return std::move(out.bytes);
}

Node Tracer::linked(uint64_t author, Node node) const {
  const auto found = linked_.find(author);
  const bool is_known = is_literal(node)
                            ? literal_of(node).var() < circuit_.num_vars()
                            : found != linked_.end() && node < std::ssize(found->second);
  if (!is_known) throw std::invalid_argument("a fragment of the circuit is missing");
  return is_literal(node) ? node : found->second[static_cast<size_t>(node)];
}

void Tracer::link(uint64_t author, std::string_view fragment) {
  std::vector<Node>& own = linked_[author];
  Product children;
  for (ByteReader in{fragment}; !in.bytes.empty();) {
    const uint64_t header = in.long_number();
    if (header == reference) {
      const uint64_t other = in.word();
      own.push_back(linked(other, static_cast<Node>(in.number())));
      continue;
    }
    const bool is_or = header % num_kinds == or_gate;
    const Var decision = is_or ? in.number(circuit_.num_vars() + 1u) - 1u : no_var;
    children.clear();
    for (uint64_t left = header / num_kinds; left > 0; --left) {
      const uint64_t code = in.long_number(), half = code / 2;
      if (code % 2 ? half >= 2 * circuit_.num_vars() : half - 1 >= own.size())
        throw std::invalid_argument("a fragment of the circuit is damaged");
      children.push_back(code % 2 ? node_of(Lit::from_code(static_cast<uint32_t>(half)))
                                  : own[own.size() - half]);
    }
    own.push_back(is_or ? circuit_.add_or(decision, children) : circuit_.add_and(children));
    meter_.charge(1 + children.size() / 4);
  }
}

}  // namespace satcount
