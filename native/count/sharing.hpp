// Several searches count one problem: each takes a part, hands pieces of it on, and tells the
// others what it has cached.
//
// A count is sound only if all the other open components have models (see cache.hpp). So the
// formula outside a part is always known to have one, and only confirmed entries are passed on.
#pragma once

#include "count/search.hpp"

namespace satcount {

// Another search has learnt other clauses, so it is given the implied literals too.
template <class Domain>
Part Search<Domain>::part_at(size_t end_level, Lit decision, Words vars) const {
  Lits cube = solver_.trail();
  if (end_level <= solver_.level())
    cube = cube.first(cube.size() - solver_.trail_from(static_cast<uint32_t>(end_level)).size());
  ByteWriter out;
  out.number(cube.size() + (decision != no_lit));
  for (Lit lit : cube) out.number(lit.code());
  if (decision != no_lit) out.number(decision.code());
  WideFloat most = 1;
  Var previous = 0;
  for (Var var : vars) {
    out.number(var - std::exchange(previous, var));
    most *= problem_.most_weight_of(var);
  }
  meter_.charge(cube.size() + 2 * vars.size());
  return {std::move(out.bytes), most};
}

// No bytes stand for the whole problem.
template <class Domain>
void Search<Domain>::restart_on(std::string_view part) {
  restart_under({});
  if (part.empty()) return;
  ByteReader in{part};
  for (uint32_t left = in.number(); left > 0; --left)
    cube_.push_back(Lit::from_code(in.number(2 * problem_.num_vars())));
  part_vars_.emplace();
  for (Var var = 0; !in.bytes.empty();)
    part_vars_->push_back(var += in.number(problem_.num_vars() - var));
}

// Between runs, looks for a model of all that is open. With one, no entry need ever be withdrawn.
template <class Domain>
bool Search<Domain>::confirm(uint64_t budget) {
  if (is_failed_) return false;
  until_ = meter_.after(budget);
  if (frames_.empty()) return true;
  if (!check_waiting(0)) return false;
  for (Frame& frame : frames_) {
    frame.cache_mark = cache_.size();
    frame.job.is_checked = true;
  }
  return true;
}

// Only straight after `confirm` has succeeded.
template <class Domain>
std::string Search<Domain>::exchange(std::string_view entries, uint64_t least_work) {
  std::string own = cache_.entries_from(exchanged_, least_work, domain_);
  cache_.learn(entries, domain_);
  exchanged_ = cache_.size();
  for (Frame& frame : frames_) frame.cache_mark = exchanged_;
  return own;
}

// Makes the branch below the root the new root, if that component has had so many ticks.
template <class Domain>
auto Search<Domain>::hand_over(uint64_t least_ticks) -> std::optional<Handover> {
  if (frames_.size() <= root_size_) return std::nullopt;
  Frame &root = frames_[root_size_ - 1], &below = frames_[root_size_];
  const auto siblings = std::span(waiting_).first(below.first_waiting);
  const bool has_model = below.first || below.job.is_checked;
  if (meter_.ticks() - below.started < least_ticks || !below.job.has_support ||
      !(siblings.empty() || (has_model && std::ranges::all_of(siblings, &Job::is_checked))))
    return std::nullopt;

  Handover given{domain_.finish(std::exchange(root.product, {})),
                 {},
                 std::exchange(below.first, {}),
                 {},
                 below.decision.var()};
  for (const Job& job : siblings)
    given.waiting.push_back(part_at(root_size_, no_lit, job.component.vars));
  if (!below.in_second)
    given.second = part_at(root_size_, ~below.decision, below.job.component.vars);
  // What was counted beside a component without a model has to go if that shows.
  if (!has_model) below.cache_mark = root.cache_mark;
  below.decision = no_lit;
  below.in_second = false;
  const size_t num_siblings = siblings.size();
  waiting_.erase(waiting_.begin(), waiting_.begin() + num_siblings);
  for (Frame& frame : std::span(frames_).subspan(root_size_++)) frame.first_waiting -= num_siblings;
  return given;
}

}  // namespace satcount
