#include "conditioning/residual.hpp"

namespace satcount {

Residual::Residual(std::span<const Placed> clauses, size_t num_vars, uint64_t seed, Meter& meter)
    : meter_(meter), is_true_(num_vars) {
  std::vector<std::pair<Lit, Occurrences>> listed;
  LitMap<uint32_t> latest(num_vars, UINT32_MAX);
  Random random(seed);
  size_t used = longest_clause;
  for (const auto& [lits, starts_word] : clauses) {
    if (starts_word || used + lits.size() > longest_clause) {
      words_.emplace_back();
      layouts_.push_back({.key = {random.word(), random.word()}});
      literals_.resize(longest_clause * words_.size());
      used = 0;
    }
    const uint32_t word = first_words_.emplace_back(static_cast<uint32_t>(words_.size() - 1));
    const uint64_t clause = ~uint64_t{0} >> (longest_clause - lits.size()) << used;
    words_[word].bits |= clause;
    layouts_[word].clause_starts |= uint64_t{1} << used;
    for (Lit lit : lits) {
      if (latest[lit] == UINT32_MAX || listed[latest[lit]].second.word != word) {
        latest[lit] = static_cast<uint32_t>(listed.size());
        listed.push_back({lit, {word, 0, 0}});
      }
      listed[latest[lit]].second.literals |= uint64_t{1} << used;
      listed[latest[lit]].second.clauses |= clause;
      literals_[longest_clause * word + used++] = lit;
    }
    meter.charge(4 + 4 * lits.size());
  }
  first_words_.push_back(static_cast<uint32_t>(words_.size()));
  for (uint32_t word = 0; word < words_.size(); ++word) words_[word].hash = hash_of(word);
  occurrences_ = Groups<Occurrences>(2 * num_vars, [&](auto&& emit) {
    for (const auto& [lit, own] : listed) emit(lit.code(), own);
  });
}

Hash Residual::hash_of(uint32_t word) const {
  const uint64_t bits = words_[word].bits, kept = bits ? ~uint64_t{0} : 0;
  const Hash& key = layouts_[word].key;
  return {mix64(bits ^ key.low) & kept, mix64(bits + key.high) & kept};
}

inline void Residual::change(uint32_t word, uint64_t bits) {
  if (std::exchange(layouts_[word].changed_at, assignments_) != assignments_)
    changes_.emplace_back(word, words_[word]);
  words_[word].bits = bits;
}

inline bool Residual::falsify(const Occurrences& own) {
  uint64_t hits = words_[own.word].bits & own.literals;
  if (!hits) return true;
  const uint64_t left = words_[own.word].bits ^ hits;
  change(own.word, left);
  for (const uint64_t starts = layouts_[own.word].clause_starts; hits; hits &= hits - 1) {
    const uint64_t up_to_hit = hits ^ (hits - 1), later_starts = starts & ~up_to_hit;
    const uint64_t end = later_starts & (0 - later_starts);
    const uint64_t rest = left & (end - std::bit_floor(starts & up_to_hit));
    if (rest & (rest - 1)) continue;
    if (!rest) return false;
    const Lit unit = literals_[longest_clause * own.word + std::countr_zero(rest)];
    if (is_true_[~unit]) return false;
    if (!std::exchange(is_true_[unit], true)) trail_.push_back(unit);
  }
  return true;
}

bool Residual::assign(Lit lit, Hash& hash) {
  const Mark start = mark();
  ++assignments_;
  is_true_[trail_.emplace_back(lit)] = true;
  uint64_t ticks = 0;
  for (size_t next = start.trail; next < trail_.size(); ++next) {
    const Lit assigned = trail_[next];
    ticks += 2 + occurrences_[assigned].size() / 2 + occurrences_[~assigned].size();
    for (const Occurrences& own : occurrences_[~assigned])
      if (!falsify(own)) return meter_.charge(ticks), false;
    for (const Occurrences& own : occurrences_[assigned])
      if (const uint64_t bits = words_[own.word].bits; bits & own.literals)
        change(own.word, bits & ~own.clauses);
  }
  for (const auto& [word, old] : std::span(changes_).subspan(start.changes)) {
    hash -= old.hash;
    hash += words_[word].hash = hash_of(word);
  }
  meter_.charge(ticks + changes_.size() - start.changes);
  return true;
}

void Residual::undo(Mark mark) {
  for (; changes_.size() > mark.changes; changes_.pop_back())
    words_[changes_.back().first] = changes_.back().second;
  for (; trail_.size() > mark.trail; trail_.pop_back()) is_true_[trail_.back()] = false;
}

}  // namespace satcount
