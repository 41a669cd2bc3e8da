// What an unfinished search says about the count.
#pragma once

#include "count/search.hpp"

namespace satcount {

// Counts that a learnt clause has made too low lie under a branch whose true count is zero, so they
// cannot spoil the upper bound. The lower bound takes a branch only if nothing waits in it.
template <class Domain>
std::pair<WideFloat, WideFloat> Search<Domain>::bounds() const {
  std::vector<WideFloat> most_from;  // by variable
  for (Var var = 0; var < problem_.num_vars(); ++var)
    most_from.push_back(problem_.most_weight_of(var));
  const auto ceiling = [&](const Component& component) {
    WideFloat total = 1;
    for (Var var : component.vars) total *= most_from[var];
    return total;
  };
  if (frames_.empty()) return {0, ceiling(whole_.view())};

  WideFloat lower = !is_failed_, upper = !is_failed_;
  size_t end_waiting = waiting_.size();
  for (auto frame = frames_.rbegin(); frame != frames_.rend() - (root_size_ - 1);
       end_waiting = frame++->first_waiting) {
    lower *= frame->first_waiting == end_waiting ? Domain::estimate(frame->product) : 0;
    upper *= Domain::estimate(frame->product);
    for (size_t index = frame->first_waiting; index < end_waiting; ++index)
      upper *= ceiling(waiting_[index].component);

    const WideFloat most = ceiling(frame->job.component);
    if (frame->first) {
      lower += Domain::estimate(*frame->first);
      upper += Domain::estimate(*frame->first);
    } else if (!frame->in_second && frame->decision != no_lit) {
      const Variable& variable = problem_.vars[frame->decision.var()];
      const WideFloat other =
          variable.is_weighted()
              ? problem_.weights[variable.weight].of(!frame->decision.negative()).to_float()
              : 1;
      upper += most / most_from[frame->decision.var()] * other;
    }
    upper = std::min(upper, most);
  }
  return {lower, upper};
}

}  // namespace satcount
