#include "count/dead_variables.hpp"

namespace satcount {

DeadVariables::DeadVariables(std::span<const Variable> vars, bool only_pure, Meter& meter)
    : vars_(vars),
      only_pure_(only_pure),
      meter_(meter),
      first_(2 * vars.size()),
      marks_(2 * vars.size()),
      pure_(only_pure ? vars.size() : 0),
      is_queued_(vars.size()) {
  for (const Variable& variable : vars)
    has_candidates_ |= is_candidate_.emplace_back(variable.is_eliminable());
}

void DeadVariables::index(std::span<const Component> parts) {
  clauses_.clear();
  size_t words = 0;
  for (const Component& part : parts) words += part.num_words();
  if (occurrences_.size() < words) occurrences_.resize(words);
  uint32_t used = 0;
  const auto add = [&](Words codes, bool has_header) {
    const auto number = static_cast<uint32_t>(clauses_.size());
    clauses_.push_back({codes.data(), static_cast<uint32_t>(codes.size()), has_header, false});
    for (uint32_t code : codes) {
      occurrences_[used] = {number, first_[code]};
      first_[code] = used++;
    }
  };
  for (const Component& part : parts) {
    for (Var var : part.vars) {
      first_[2 * var] = first_[2 * var + 1] = none;
      if (only_pure_) pure_[var] = no_lit;
      if ((is_queued_[var] = is_candidate_[var])) queue_.push_back(var);
    }
    for (size_t at = 0; at < part.binaries.size(); at += 2)
      add(part.binaries.subspan(at, 2), false);
    part.for_each_long([&](Words codes, bool) { add(codes, true); });
  }
  work_ = words;
}

bool DeadVariables::is_blocked(const Clause& clause, uint32_t code) {
  ++stamp_;
  for (uint32_t own : Words(clause.codes, clause.size)) marks_[own ^ 1] = stamp_;
  marks_[code ^ 1] = 0;
  work_ += 2 + clause.size;
  for (uint32_t at = first_[code ^ 1]; at != none; at = occurrences_[at].next) {
    const Clause& other = clauses_[occurrences_[at].clause];
    work_ += 2;
    if (!other.is_dropped &&
        std::none_of(other.codes, other.codes + other.size,
                     [&](uint32_t theirs) { return marks_[theirs] == stamp_; }))
      return false;
  }
  return true;
}

void DeadVariables::drop(Clause& clause) {
  clause.is_dropped = true;
  ++dropped_;
  for (uint32_t code : Words(clause.codes, clause.size))
    if (is_candidate_[code / 2] && !std::exchange(is_queued_[code / 2], 1))
      queue_.push_back(code / 2);
}

bool DeadVariables::occurs(uint32_t code) {
  for (uint32_t at = first_[code]; at != none; at = occurrences_[at].next, ++work_)
    if (!clauses_[occurrences_[at].clause].is_dropped) return true;
  return false;
}

bool DeadVariables::is_dead(Var var) {
  if (only_pure_) {
    const bool has_positive = occurs(2 * var), has_negative = occurs(2 * var + 1);
    if (has_positive != has_negative) pure_[var] = Lit(var, has_negative);
    return !has_positive || !has_negative;
  }
  for (uint32_t at = first_[2 * var]; at != none; at = occurrences_[at].next)
    if (const Clause& clause = clauses_[occurrences_[at].clause];
        !clause.is_dropped && !is_blocked(clause, 2 * var))
      return false;
  return true;
}

void DeadVariables::examine(Var var) {
  if (!is_dead(var)) return;
  is_queued_[var] = 1;  // it is done with
  for (uint32_t code : {2 * var, 2 * var + 1})
    for (uint32_t at = first_[code]; at != none; at = occurrences_[at].next)
      if (Clause& clause = clauses_[occurrences_[at].clause]; !clause.is_dropped) drop(clause);
}

Component DeadVariables::remainder(std::span<const Component> parts) {
  ComponentBuffer& rest = remainder_;
  rest.vars.clear();
  rest.binaries.clear();
  rest.clauses.clear();
  for (const Component& part : parts)
    rest.vars.insert(rest.vars.end(), part.vars.begin(), part.vars.end());
  if (parts.size() > 1) std::ranges::sort(rest.vars);
  for (const Clause& clause : clauses_) {
    if (clause.is_dropped) continue;
    std::vector<uint32_t>& words = clause.has_header ? rest.clauses : rest.binaries;
    for (const uint32_t* word = clause.codes - clause.has_header;
         word != clause.codes + clause.size; ++word)
      words.push_back(*word);
  }
  rest.num_clauses = static_cast<uint32_t>(clauses_.size() - dropped_);
  meter_.charge(rest.view().num_words() / 2);
  return rest.view();
}

std::optional<Component> DeadVariables::without_dead(std::span<const Component> parts) {
  // Dropping clauses is of little use unless it frees a variable or splits a component.
  constexpr double least_use = 0.12;
  constexpr uint64_t pause = 64;
  if (!has_candidates_ || parts.empty() || (recent_use_ < least_use && ++calls_ % pause != 0))
    return std::nullopt;
  recent_use_ -= recent_use_ / memory;
  index(parts);
  dropped_ = 0;
  while (!queue_.empty()) {
    const Var var = queue_.back();
    queue_.pop_back();
    is_queued_[var] = 0;
    examine(var);
    meter_.charge(std::exchange(work_, 0) / 2);
  }
  meter_.charge(work_ / 2);
  return dropped_ ? std::optional(remainder(parts)) : std::nullopt;
}

}  // namespace satcount
