// Whether a clause survives cannot be predicted, so the filters write every item and advance by a
// condition, rather than branch.
#include "count/splitter.hpp"

namespace satcount {

Splitter::Splitter(const Solver& solver, const Component& whole, bool connectivity)
    : solver_(solver),
      connectivity_(connectivity),
      nodes_(solver.num_vars()),
      part_of_(solver.num_vars()),
      vars_(whole.vars.size() + 1),
      binaries_(whole.binaries.size() + 2),
      // Equality reduction may turn a binary clause into one with a header.
      clauses_(whole.clauses.size() + whole.binaries.size() / 2 * 3 + 1),
      assigned_(whole.vars.size() + 1) {}

inline Var Splitter::find(Var var) {
  Var root = nodes_[var].parent;
  if (nodes_[root].parent == root) return root;
  do root = nodes_[root].parent = nodes_[nodes_[root].parent].parent;
  while (nodes_[root].parent != root);
  return nodes_[var].parent = root;
}

// Counts an occurrence of the variable, and returns the root of its set united with the given one.
inline Var Splitter::join(Var root, Var var, uint32_t weight) {
  nodes_[var].frequency += weight;
  if (nodes_[var].parent == root) return root;
  const Var other = find(var);
  return nodes_[std::max(root, other)].parent = std::min(root, other);
}

size_t Splitter::filter_vars(Words vars) {
  size_t kept = 0, assigned = 0;
  for (Var var : vars) {
    const bool is_assigned = solver_.is_assigned(var);
    nodes_[var] = {var, 0};
    vars_[kept] = assigned_[assigned] = var;
    kept += !is_assigned;
    assigned += is_assigned;
  }
  num_assigned_ = assigned;
  return kept;
}

// The solver has propagated these, so one with an assigned variable is satisfied.
size_t Splitter::filter_binaries(Words binaries) {
  uint32_t* out = binaries_.data();
  for (size_t at = 0; at < binaries.size(); at += 2) {
    const uint32_t first = out[0] = binaries[at], second = out[1] = binaries[at + 1];
    const auto open = [&](uint32_t code) {
      return unsigned{solver_.value(Lit::from_code(code)) == Value::unset};
    };
    out += 2 * (open(first) & open(second));
  }
  for (const uint32_t* pair = binaries_.data(); pair != out; pair += 2) {
    nodes_[pair[0] / 2].frequency += binary_weight;
    join(find(pair[0] / 2), pair[1] / 2, binary_weight);
  }
  return static_cast<size_t>(out - binaries_.data());
}

bool Splitter::filter_clauses(Words clauses, Extent& kept) {
  uint32_t* out = clauses_.data();
  for (const uint32_t* in = clauses.data(), *end = in + clauses.size(); in != end;) {
    const uint32_t header = *in++, size = ClauseHeader::size(header);
    uint32_t left = 0, satisfied = 0;
    for (const uint32_t* last = in + size; in != last; ++in) {
      const Value value = solver_.value(Lit::from_code(*in));
      out[1 + left] = *in;
      left += value == Value::unset;
      satisfied |= value == Value::yes;
    }
    if (satisfied) continue;
    if (left == 0) return false;
    *out = ClauseHeader::make(left, ClauseHeader::is_reduced(header) | (left != size));
    const uint32_t weight = left == 2 ? binary_weight : 1;
    nodes_[out[1] / 2].frequency += weight;
    Var root = find(out[1] / 2);
    for (uint32_t index = 2; index <= left; ++index) root = join(root, out[index] / 2, weight);
    out += 1 + left;
    ++kept.num_clauses;
  }
  kept.clauses = static_cast<size_t>(out - clauses_.data());
  return true;
}

// A counting sort by part, which keeps the order within each.
void Splitter::distribute(const Component& rest, size_t num_parts) {
  extents_.assign(num_parts, {});
  const auto extent_of = [&](uint32_t code) -> Extent& { return extents_[part_of_[code / 2]]; };
  for (Var var : rest.vars) ++extents_[part_of_[var]].vars;
  for (size_t at = 0; at < rest.binaries.size(); at += 2)
    extent_of(rest.binaries[at]).binaries += 2;
  rest.for_each_long([&](Words codes, bool) {
    extent_of(codes[0]).clauses += 1 + codes.size();
    ++extent_of(codes[0]).num_clauses;
  });

  if (sorted_.size() < rest.num_words()) sorted_.resize(rest.num_words());
  size_t used = 0;
  const auto claim = [&](size_t& size_then_cursor) {
    const Words words(sorted_.data() + used, size_then_cursor);
    size_then_cursor = std::exchange(used, used + words.size());
    return words;
  };
  for (Extent& extent : extents_) {
    const auto num_clauses = static_cast<uint32_t>(extent.num_clauses + extent.binaries / 2);
    parts_.push_back(
        {claim(extent.vars), claim(extent.binaries), claim(extent.clauses), num_clauses});
  }

  for (Var var : rest.vars) sorted_[extents_[part_of_[var]].vars++] = var;
  for (size_t at = 0; at < rest.binaries.size(); at += 2) {
    size_t& cursor = extent_of(rest.binaries[at]).binaries;
    sorted_[cursor++] = rest.binaries[at];
    sorted_[cursor++] = rest.binaries[at + 1];
  }
  rest.for_each_long([&](Words codes, bool reduced) {
    uint32_t* out = sorted_.data() + extent_of(codes[0]).clauses;
    extent_of(codes[0]).clauses += 1 + codes.size();
    *out = ClauseHeader::make(codes.size(), reduced);
    for (uint32_t code : codes) *++out = code;
  });
  solver_.meter().charge(rest.num_words() / 2);
}

bool Splitter::split(const Component& component) {
  solver_.meter().charge(10 + component.num_words() / 2);
  parts_.clear();
  free_.clear();
  Extent kept{filter_vars(component.vars), filter_binaries(component.binaries)};
  if (!filter_clauses(component.clauses, kept)) return false;

  // A root is the least variable of its set, so it comes before the others.
  size_t num_parts = 0, num_vars = 0;
  for (Var var : Words(vars_.data(), kept.vars)) {
    if (nodes_[var].frequency == 0) {
      free_.push_back(var);
      continue;
    }
    vars_[num_vars++] = var;
    const Var parent = nodes_[var].parent;
    part_of_[var] = parent == var ? static_cast<uint32_t>(num_parts++) : part_of_[parent];
  }

  const Component rest{{vars_.data(), num_vars},
                       {binaries_.data(), kept.binaries},
                       {clauses_.data(), kept.clauses},
                       static_cast<uint32_t>(kept.num_clauses + kept.binaries / 2)};
  if (num_parts > 1 && connectivity_)
    distribute(rest, num_parts);
  else if (num_parts > 0)
    parts_.push_back(rest);
  return true;
}

}  // namespace satcount
