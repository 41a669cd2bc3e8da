// Branch and bound, for a search whose domain maximises. A branch is cut once its product, times
// the most that its waiting components can give, does not pass its threshold.
//
// A cut branch keeps its cache entries. That is sound because its components were all shown to
// have a model before any was counted; see count/cache.hpp.
#pragma once

#include "count/search.hpp"

namespace satcount {

// The variables that may be branched on: the chosen ones, while there are any.
template <class Domain>
std::vector<Var> Search<Domain>::chosen_in(const Component& component) const {
  std::vector<Var> chosen;
  for (Var var : component.vars)
    if (domain_.is_chosen(var)) chosen.push_back(var);
  return chosen;
}

// False if the next waiting component is not to be taken now. Otherwise `next` is its threshold.
template <class Domain>
bool Search<Domain>::survives_bounds(Threshold& next) {
  // Bounding many siblings for each of them would take quadratic time.
  constexpr size_t most_siblings = 8, most_remembered = 1 << 22;
  const Frame& frame = frames_.back();
  const std::span<const Job> jobs = std::span(waiting_).subspan(frame.first_waiting);
  if (!is_choosing(frame)) return true;
  if (jobs.size() > 1 && !jobs.back().is_checked) {
    check_waiting(frame.first_waiting);
    return false;
  }
  const Threshold own =
      frame.first ? frame.threshold.raised_to(frame.first->value) : frame.threshold;
  if (own.best.is_zero() || jobs.size() > most_siblings) return true;

  auto others = domain_.value_of(frame.product);
  for (const Job& job : jobs.first(jobs.size() - 1)) others *= domain_.most_of(job.component.vars);
  meter_.charge(20 + frame.job.component.vars.size());
  if ((is_failed_ = !own.is_passed_by(others * domain_.most_of(jobs.back().component.vars))))
    return false;
  // A value below its threshold cannot be cached. So a component that comes up a second time gets
  // none, and the cuts can at most double the work.
  if (bounded_.size() >= most_remembered) bounded_.clear();
  if (!chosen_in(jobs.back().component).empty() && bounded_.insert(jobs.back().key.hash.low).second)
    next = {own.best, own.scale * others};
  return true;
}

}  // namespace satcount
