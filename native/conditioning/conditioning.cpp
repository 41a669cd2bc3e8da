#include "conditioning/conditioning.hpp"

#include <numeric>

#include "base/bits.hpp"

namespace satcount {

namespace {

// The first literals of a clause that is too long become a new variable, which is their OR.
Problem with_short_clauses(Problem problem, std::vector<double>& scores) {
  constexpr size_t chunk = Residual::longest_clause / 2;
  const auto height = [&](Lit lit) {
    return std::pair(problem.vars[lit.var()].role != Role::hidden, scores[lit.var()]);
  };
  const ClauseList clauses = std::exchange(problem.clauses, {});
  for (Lits clause : clauses) {
    std::vector<Lit> rest(clause.begin(), clause.end());
    if (rest.size() > Residual::longest_clause) std::ranges::sort(rest, std::greater(), height);
    while (rest.size() > Residual::longest_clause) {
      const Lit any = positive(problem.num_vars());
      const auto [is_visible, score] = height(rest[rest.size() - chunk]);
      const bool has_hidden = !is_visible || !height(rest.back()).first;
      problem.vars.push_back({.role = has_hidden ? Role::hidden : Role::defined});
      scores.push_back(score);
      for (Lit lit : Lits(rest).last(chunk)) problem.clauses.add({any, ~lit});
      rest.push_back(~any);
      problem.clauses.add(Lits(rest).last(chunk + 1));
      rest.resize(rest.size() - chunk - 1);
      rest.push_back(any);
    }
    problem.clauses.add(rest);
  }
  return problem;
}

}  // namespace

Conditioning::Conditioning(const Problem& problem, std::vector<double> scores, uint64_t seed,
                           Meter& meter)
    : meter_(meter),
      problem_(with_short_clauses(problem, scores)),
      residual_(build_tree(scores), problem_.num_vars(), seed, meter),
      cache_(size_t{1} << (64 - shift_)) {
  for (Node& node : nodes_) {
    node.first_word = residual_.first_words()[node.first_word];
    node.end_word = residual_.first_words()[node.end_word];
  }
  frames_.push_back({{0, residual_.hash_of(0, nodes_[0].end_word)}, residual_.mark(), 0});
  if (!(is_failed_ = problem.unsatisfiable)) split(frames_[0].subtree);
}

// It is the elimination tree of the scores' order, under a root that has no variable. The nodes get
// the numbers of their clauses in place of words.
std::vector<Residual::Placed> Conditioning::build_tree(std::span<const double> scores) {
  const Var root = problem_.num_vars();
  const Groups<uint32_t> occurs = occurrences(problem_.clauses, root, meter_);
  std::vector<Var> order(root), top(root), owners(problem_.clauses.size(), no_var);
  std::iota(order.begin(), order.end(), 0u);
  top = order;
  std::ranges::stable_sort(order, {}, [&](Var var) {
    return std::tuple(problem_.vars[var].role != Role::hidden, scores[var],
                      occurs[positive(var)].size() + occurs[negative(var)].size());
  });
  std::vector<Var> parents(root, root);
  std::vector<size_t> sizes(root + 1);
  for (Var var : order)
    for (Lit lit : {positive(var), negative(var)})
      for (uint32_t clause : occurs[lit]) {
        if (owners[clause] == no_var) owners[clause] = var, ++sizes[var];
        Var below = owners[clause];
        while (top[below] != below) below = top[below] = top[top[below]];
        if (below != var) top[below] = parents[below] = var, sizes[var] += sizes[below];
        meter_.charge(4);
      }
  std::ranges::stable_sort(order, std::greater(), [&](Var var) { return sizes[var]; });
  const Groups<Var> children(root + 1, [&](auto&& emit) {
    for (Var var : order) emit(parents[var], var);
  });
  const Groups<uint32_t> owned(root + 1, [&](auto&& emit) {
    for (uint32_t clause = 0; clause < owners.size(); ++clause) emit(owners[clause], clause);
  });

  // Siblings share no word. A parent's clauses are satisfied before a child's turn, so it may.
  std::vector<Residual::Placed> placed;
  std::vector<uint32_t> path;
  bool starts_word = true;
  for (std::vector<Var> pending{root}; !pending.empty(); meter_.charge(20)) {
    const Var var = pending.back();
    pending.pop_back();
    const auto num_nodes = static_cast<uint32_t>(nodes_.size());
    if (var == no_var) {
      nodes_[path.back()].end = num_nodes;
      nodes_[path.back()].end_word = static_cast<uint32_t>(placed.size());
      path.pop_back();
      starts_word = true;
      continue;
    }
    path.push_back(num_nodes);
    nodes_.push_back({.var = var, .first_word = static_cast<uint32_t>(placed.size())});
    for (uint32_t clause : owned[var])
      placed.push_back({problem_.clauses[clause], std::exchange(starts_word, false)});
    pending.push_back(no_var);
    pending.insert(pending.end(), children[var].begin(), children[var].end());
  }
  return placed;
}

Conditioning::Entry& Conditioning::find(const Hash& hash) {
  for (size_t slot = slot_of(hash);; ++slot)
    if (Entry& entry = cache_[slot & (cache_.size() - 1)];
        entry.id == Entry::none || std::bit_cast<Hash>(entry.hash) == hash)
      return entry;
}

void Conditioning::insert(const Hash& hash, Trace::Id id) {
  find(hash) = {std::bit_cast<std::array<uint32_t, 4>>(hash), id};
  if (++num_entries_ < cache_.size() / 8 * 5) return;
  const std::vector<Entry> old = std::exchange(cache_, {});
  grow(cache_, 2 * old.size(), {}, meter_);
  --shift_;
  for (const Entry& entry : old) {
    if (entry.id != Entry::none) find(std::bit_cast<Hash>(entry.hash)) = entry;
    meter_.charge(1);
  }
}

size_t Conditioning::bytes_to_come() const {
  const bool doubles_soon = 2 * num_entries_ > cache_.size();
  return doubles_soon ? 2 * sizeof(Entry) * cache_.size() : 0;
}

// Queues the highest subtrees whose own variable still occurs. The largest is counted last.
void Conditioning::split(Subtree subtree) {
  for (;;) {
    auto& [node, hash] = subtree;
    if (hash != Hash() && (node == 0 || !residual_.occurs(nodes_[node].var))) {
      const uint32_t end = nodes_[node].end;
      for (++node; nodes_[node].end < end; node = nodes_[node].end) {
        const Hash own = residual_.hash_of(nodes_[node].first_word, nodes_[node].end_word);
        hash -= own;
        if (own != Hash()) to_split_.push_back({node, own});
      }
      meter_.charge(2);
      continue;
    }
    if (hash != Hash()) prefetch(&cache_[slot_of(waiting_.emplace_back(subtree).hash)]);
    if (to_split_.empty()) return;
    subtree = to_split_.back();
    to_split_.pop_back();
  }
}

void Conditioning::start_branch() {
  Frame& frame = frames_.back();
  frame.branch_item = static_cast<uint32_t>(items_.size());
  frame.first_waiting = static_cast<uint32_t>(waiting_.size());
  frame.halvings = 0;
  Subtree rest = frame.subtree;
  if ((is_failed_ = !residual_.assign({nodes_[rest.node].var, frame.in_second}, rest.hash))) return;
  split(rest);
  for (Lit lit : residual_.assigned_since(frame.mark)) {
    if (const Variable& variable = problem_.vars[lit.var()]; variable.is_weighted())
      items_.emplace_back(Trace::Kind::literal, lit.code());
    else
      frame.halvings += variable.role != Role::hidden;
  }
}

void Conditioning::multiply(Trace::Id id) {
  is_failed_ = id == Trace::never;
  if (id > Trace::always) items_.emplace_back(Trace::Kind::decision, id);
}

void Conditioning::end_branch() {
  Frame& frame = frames_.back();
  residual_.undo(frame.mark);
  waiting_.resize(frame.first_waiting);
  if (is_failed_)
    items_.erase(items_.begin() + frame.branch_item, items_.end());
  else
    items_.emplace_back(Trace::Kind::branch_end, frame.halvings);
  const bool is_root = frames_.size() == 1, has_model = items_.size() > frame.first_item;
  // Below a hidden variable all are hidden, so one model settles it.
  const bool is_settled =
      has_model && !is_root && problem_.vars[nodes_[frame.subtree.node].var].role == Role::hidden;
  if (!is_root && !is_settled && !std::exchange(frame.in_second, true)) return start_branch();

  const Trace::Id id = !has_model   ? Trace::never
                       : is_settled ? Trace::always
                                    : trace_.add(std::span(items_).subspan(frame.first_item));
  items_.erase(items_.begin() + frame.first_item, items_.end());
  insert(frame.subtree.hash, id);
  frames_.pop_back();
  multiply(root_ = id);
}

bool Conditioning::run(uint64_t budget) {
  for (const uint64_t until = meter_.after(budget); !frames_.empty();) {
    if (is_failed_ || waiting_.size() == frames_.back().first_waiting) {
      end_branch();
      continue;
    }
    if (meter_.reached(until)) return false;
    const Subtree subtree = waiting_.back();
    waiting_.pop_back();
    if (const Trace::Id id = find(subtree.hash).id; id != Entry::none) {
      ++hits_;
      meter_.charge(4);
      multiply(id);
      continue;
    }
    meter_.charge(40);
    frames_.push_back({subtree, residual_.mark(), static_cast<uint32_t>(items_.size())});
    start_branch();
  }
  cache_ = std::vector<Entry>();  // which makes room for the values of the trace
  return true;
}

double Conditioning::progress() const {
  double share = 0;
  for (size_t depth = frames_.size(); depth-- > 1;)
    if (const Frame& frame = frames_[depth];
        !frame.in_second || frame.branch_item > frame.first_item)
      share = (share + frame.in_second) / 2;
  return share;
}

}  // namespace satcount
