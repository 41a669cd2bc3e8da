#include "proof/writer.hpp"

#include <bit>
#include <charconv>
#include <memory>
#include <ranges>

namespace satcount {

ProofWriter::Ranks::Ranks(int32_t all_up_to, int32_t last)
    : all_up_to_(all_up_to), blocks_(static_cast<size_t>(last / 32 + 1)) {}

void ProofWriter::Ranks::add(int32_t number) {
  if (number > all_up_to_) blocks_[number / 32].bits |= 1u << number % 32;
}

bool ProofWriter::Ranks::has(int32_t number) const {
  return blocks_[number / 32].bits >> number % 32 & 1;
}

void ProofWriter::Ranks::close() {
  int32_t total = all_up_to_;
  for (Block& block : blocks_)
    block.before = std::exchange(total, total + std::popcount(block.bits));
}

int32_t ProofWriter::Ranks::rank(int32_t number) const {
  if (number <= all_up_to_) return number;
  const Block& block = blocks_[number / 32];
  return block.before + std::popcount(block.bits << (31 - number % 32));
}

ProofWriter::ProofWriter(const ProofLog& log, Meter& meter)
    : meter_(meter),
      root_(log.root().node),
      nodes_(log.num_vars(), log.last_node()),
      clauses_(log.num_inputs(), log.last_id()) {
  clauses_.add(log.root().clause);
}

// Every node that a needed hint has is in the derived clause, or below a node that is. So a needed
// definition is known by its node. No step has a node with a sign.
bool ProofWriter::is_needed(const Step& step) const {
  return step.kind == Step::derived ? clauses_.has(step.first_clause) : nodes_.has(step.node);
}

void ProofWriter::mark(Numbers piece) {
  meter_.charge(piece.size());
  while (!piece.empty()) {
    const Step step = Step::pop(piece);
    if (!is_needed(step)) continue;
    for (int32_t index = 0; index < step.num_clauses(); ++index)
      clauses_.add(step.first_clause + index);
    for (int32_t literal : step.literals) nodes_.add(literal);
    for (ClauseId hint : step.hints) clauses_.add(hint);
  }
}

std::string ProofWriter::first_line() {
  nodes_.close();
  clauses_.close();
  return "r " + std::to_string(nodes_.rank(root_)) + "\n";
}

std::string ProofWriter::text(Numbers piece) {
  constexpr size_t longest_number = 12;
  meter_.charge(piece.size());
  std::vector<Step> steps;
  size_t room = 0;
  while (!piece.empty())
    if (const Step step = Step::pop(piece); is_needed(steps.emplace_back(step)))
      room += longest_number * (Step::last_words + step.literals.size() + step.hints.size());
    else
      steps.pop_back();

  const std::unique_ptr<char[]> text(new char[room]);
  char* end = text.get();
  const auto put = [&](int32_t number, char then = ' ') {
    end = std::to_chars(end, end + longest_number, number).ptr;
    *end++ = then;
  };
  for (const Step& step : steps | std::views::reverse) {
    put(clauses_.rank(step.first_clause));
    *end++ = static_cast<char>(step.kind);
    *end++ = ' ';
    if (step.node) put(nodes_.rank(step.node));
    for (int32_t literal : step.literals) put(nodes_.rank(literal));
    if (step.kind == Step::derived) put(0);
    for (ClauseId hint : step.hints) put(clauses_.rank(hint));
    put(0, '\n');
  }
  return {text.get(), end};
}

}  // namespace satcount
