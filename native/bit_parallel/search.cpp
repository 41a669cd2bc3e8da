#include "bit_parallel/search.hpp"

namespace satcount {

namespace {

constexpr size_t lane_words = Lanes::num_words, num_lanes = Lanes::count;

// Word `row` of block `group` is at block[row * lane_words + group], so all groups move together.
SATCOUNT_WIDE void transpose(uint64_t* block) {
  uint64_t mask = 0xffffffff;
  for (size_t step = 32; step > 0; step /= 2, mask ^= mask << step)
    for (size_t row = 0; row < 64; row = (row + step + 1) & ~step) {
      uint64_t* __restrict first = block + row * lane_words;
      uint64_t* __restrict second = first + step * lane_words;
      for (size_t group = 0; group < lane_words; ++group) {
        const uint64_t swapped = ((first[group] >> step) ^ second[group]) & mask;
        first[group] ^= swapped << step;
        second[group] ^= swapped;
      }
    }
}

size_t place_of(size_t word, size_t lane) {
  return (64 * word + lane % 64) * lane_words + lane / 64;
}

Lanes lanes_at(const std::vector<uint64_t>& blocks, size_t bit) {
  Lanes lanes;
  std::copy_n(&blocks[bit * lane_words], lane_words, std::begin(lanes.words));
  return lanes;
}

// Next comes the variable whose clauses are closest to being decided, so that propagation starts
// early.
std::vector<Var> branching_order(const Problem& problem, Meter& meter) {
  // Moving a node in and out of the lanes costs time for each variable that it holds.
  constexpr size_t most_with_defined = 512;
  const bool takes_defined =
      problem.num_vars() - problem.count_role(Role::hidden) <= most_with_defined;
  std::vector<Var> order;
  for (Var var = 0; var < problem.num_vars(); ++var)
    if (!problem.vars[var].is_eliminable() ||
        (takes_defined && problem.vars[var].role == Role::defined))
      order.push_back(var);

  const Groups<uint32_t> occurs = occurrences(problem.clauses, problem.num_vars(), meter);
  std::vector<double> scores(problem.num_vars());
  std::vector<int> open;
  const auto reward = [&](Lits clause, double amount) {
    for (Lit lit : clause) scores[lit.var()] += amount;
    meter.charge(2 + clause.size());
  };
  for (Lits clause : problem.clauses)
    reward(clause, std::ldexp(0.01, -open.emplace_back(static_cast<int>(clause.size()))));
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::ranges::max_element(next, order.end(), {},
                                                  [&](Var var) { return scores[var]; }));
    meter.charge(static_cast<uint64_t>(order.end() - next));
    for (Lit own : {positive(*next), negative(*next)})
      for (uint32_t index : occurs[own])
        reward(problem.clauses[index], std::ldexp(1.0, -(--open[index])));
  }
  return order;
}

}  // namespace

BitParallelSearch::BitParallelSearch(const Problem& problem, Meter& meter)
    : meter_(meter),
      problem_(problem),
      branched_(branching_order(problem, meter)),
      words_(std::max<size_t>(1, words_for(branched_.size()))),
      propagator_(problem.clauses, problem.num_vars(), meter),
      blocks_(2 * words_ * num_lanes),
      open_(problem.unsatisfiable ? 0 : 2 * words_) {
  for (uint32_t index = 0; index < branched_.size(); ++index) support_.push_back(index);
  std::ranges::sort(support_, {}, [&](uint32_t index) { return branched_[index]; });
  if (!problem.is_weighted()) return;
  byte_weights_.assign(256 * ((branched_.size() + 7) / 8), 1);
  for (size_t index = 0; index < branched_.size(); ++index) {
    const Variable& variable = problem.vars[branched_[index]];
    if (!variable.is_weighted()) continue;
    const Weight& weight = problem.weights[variable.weight];
    const WideFloat by_value[2] = {weight.negative.to_float(), weight.positive.to_float()};
    for (size_t byte = 0; byte < 256; ++byte)
      byte_weights_[256 * (index / 8) + byte] *= by_value[byte >> index % 8 & 1];
    meter.charge(256);
  }
}

// Leaves the last nodes in `blocks_`, by variable, and returns their number.
size_t BitParallelSearch::take_batch(Nodes& nodes) {
  const size_t size = std::min(num_lanes, size_of(nodes)), first = nodes.size() - size * 2 * words_;
  for (size_t lane = 0; lane < size; ++lane)
    for (size_t word = 0; word < 2 * words_; ++word)
      blocks_[place_of(word, lane)] = nodes[first + lane * 2 * words_ + word];
  nodes.resize(first);
  for (size_t word = 0; word < 2 * words_; ++word) transpose(&blocks_[word * num_lanes]);
  meter_.charge(300 * words_);
  return size;
}

// `blocks_` must be by lane.
void BitParallelSearch::accept(const Lanes& models) {
  num_models_ += models.popcount();
  if (byte_weights_.empty() || !models.any()) return;
  WideFloat sum;
  for_each_bit(models.words, [&](size_t lane) {
    WideFloat weight = 1;
    for (size_t byte = 0; 256 * byte < byte_weights_.size(); ++byte)
      weight *=
          byte_weights_[256 * byte + (blocks_[place_of(byte / 8, lane)] >> byte % 8 * 8 & 255)];
    sum += weight;
  });
  for (uint64_t carries = num_sums_++; carries & 1; carries /= 2, sums_.pop_back())
    sum += sums_.back();
  sums_.push_back(sum);
  meter_.charge(models.popcount() * byte_weights_.size() / 512);
}

WideFloat BitParallelSearch::weight() const {
  if (byte_weights_.empty()) return static_cast<double>(num_models_);
  return std::accumulate(sums_.rbegin(), sums_.rend(), WideFloat());
}

void BitParallelSearch::expand(Nodes& open, Nodes& leaves) {
  propagator_.reset(Lanes::range(0, take_batch(open)));
  for (size_t index = 0; index < branched_.size(); ++index) {
    propagator_.assign(positive(branched_[index]), lanes_at(blocks_, index));
    propagator_.assign(negative(branched_[index]), lanes_at(blocks_, 64 * words_ + index));
  }
  propagator_.propagate();

  Lanes inner, incomplete;
  std::ranges::fill(blocks_, 0);
  for (size_t index = 0; index < branched_.size(); ++index) {
    inner |= propagator_.unassigned(branched_[index]);
    for (size_t side = 0; side < 2; ++side)
      std::ranges::copy(propagator_.where(Lit(branched_[index], side)).words,
                        &blocks_[(64 * words_ * side + index) * lane_words]);
  }
  const Lanes outer = propagator_.alive() & ~inner;
  for (Var var = 0;
       var < problem_.num_vars() && outer.any() && incomplete.popcount() < outer.popcount(); ++var)
    incomplete |= outer & propagator_.unassigned(var);
  for (size_t word = 0; word < 2 * words_; ++word) transpose(&blocks_[word * num_lanes]);
  accept(outer & ~incomplete);

  const auto append = [&](Nodes& nodes, size_t lane) {
    for (size_t word = 0; word < 2 * words_; ++word) nodes.push_back(blocks_[place_of(word, lane)]);
    return &nodes[nodes.size() - 2 * words_];
  };
  for_each_bit(incomplete.words, [&](size_t lane) { append(leaves, lane); });
  for_each_bit(inner.words, [&](size_t lane) {
    size_t word = 0;
    uint64_t unassigned;
    while (
        !(unassigned = ~(blocks_[place_of(word, lane)] | blocks_[place_of(words_ + word, lane)])))
      ++word;
    for (size_t side = 0; side < 2; ++side)
      append(open, lane)[side * words_ + word] |= unassigned & (0 - unassigned);
  });
  meter_.charge(500 + 500 * words_ + problem_.num_vars() / 2);
}

// A leaf gives every branched variable a value, but propagation has left others open.
bool BitParallelSearch::judge(Nodes& leaves, uint64_t until) {
  if (!evaluator_) {
    Problem widened = problem_;
    for (Var var : branched_) widened.vars[var].role = Role::support;
    evaluator_.emplace(widened, meter_);
  }
  if (!is_judging_) {
    in_judgement_.assign(leaves.end() - std::min(leaves.size(), 2 * words_ * num_lanes),
                         leaves.end());
    const size_t size = take_batch(leaves);
    for (size_t input = 0; input < support_.size(); ++input)
      evaluator_->inputs()[input] = lanes_at(blocks_, support_[input]);
    evaluator_->start(judged_, Lanes::range(0, size));
    for (size_t word = 0; word < words_; ++word) transpose(&blocks_[word * num_lanes]);
  }
  while ((is_judging_ = judged_.open.any()))
    if (!evaluator_->settle_next(judged_, until) || (meter_.reached(until) && judged_.open.any()))
      return false;
  accept(judged_.models);
  return true;
}

bool BitParallelSearch::run(uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  while (is_judging_ || !open_.empty() || !leaves_.empty()) {
    if (meter_.reached(until)) return false;
    if (is_judging_ || open_.empty() || size_of(leaves_) >= num_lanes)
      judge(leaves_, std::max(until, meter_.after(1000 + 20 * problem_.num_literals())));
    else
      expand(open_, leaves_);
  }
  return true;
}

void BitParallelSearch::forget_models() {
  num_models_ = num_sums_ = 0;
  sums_.clear();
}

void BitParallelSearch::restart_on(std::string_view part) {
  if (part.size() % (16 * words_)) throw std::invalid_argument("a part of another problem");
  forget_models();
  is_judging_ = false;
  leaves_.clear();
  open_.assign(part.empty() && !problem_.unsatisfiable ? 2 * words_ : 0, 0);
  for (ByteReader in{part}; !in.bytes.empty();) open_.push_back(in.word());
  meter_.charge(open_.size());
}

// A leaf that is expanded again becomes the same leaf.
std::string BitParallelSearch::open_part() const {
  ByteWriter out;
  for (const Nodes* nodes : {&open_, &leaves_, &in_judgement_})
    if (nodes != &in_judgement_ || is_judging_)
      for (uint64_t word : *nodes) out.word(word);
  return std::move(out.bytes);
}

std::optional<std::string> BitParallelSearch::give_half() {
  const size_t size = size_of(open_), stride = 2 * words_;
  if (size < 2) return std::nullopt;
  ByteWriter out;
  for (size_t node = 0; node < size; ++node)
    for (size_t word = 0; word < stride; ++word)
      if (node % 2)
        out.word(open_[node * stride + word]);
      else
        open_[node / 2 * stride + word] = open_[node * stride + word];
  open_.resize((size + 1) / 2 * stride);
  meter_.charge(size * stride);
  return std::move(out.bytes);
}

std::optional<BitParallelSearch::Forecast> BitParallelSearch::forecast(uint64_t seed,
                                                                       uint64_t budget) {
  const uint64_t until = meter_.after(budget);
  Random random(seed);
  // Keeps a random few, and returns how many each of those stands for.
  const auto thin = [&](Nodes& nodes, size_t most) {
    const size_t size = size_of(nodes), stride = 2 * words_;
    if (size <= most) return 1.0;
    for (size_t kept = 0; kept < most; ++kept)
      if (const size_t chosen = kept + random.below(size - kept); chosen != kept)
        std::swap_ranges(&nodes[kept * stride], &nodes[kept * stride] + stride,
                         &nodes[chosen * stride]);
    nodes.resize(most * stride);
    meter_.charge(2 * most);
    return static_cast<double>(size) / static_cast<double>(most);
  };
  Forecast forecast;
  const auto tally = [&](double stands_for, uint64_t started) {
    forecast.ticks += stands_for * static_cast<double>(meter_.ticks() - started);
    forecast.count += weight() * stands_for;
    forget_models();
  };
  Nodes open = open_, leaves;
  for (double stands_for = 1; !open.empty(); stands_for *= thin(open, num_lanes)) {
    if (meter_.reached(until) || stands_for > 1e200) return std::nullopt;
    uint64_t started = meter_.ticks();
    expand(open, leaves);
    tally(stands_for, started);
    if (leaves.empty()) continue;
    const double fill = static_cast<double>(size_of(leaves)) / num_lanes, before = forecast.ticks;
    started = meter_.ticks();
    if (!judge(leaves, until)) {
      is_judging_ = false;
      return std::nullopt;
    }
    tally(stands_for, started);
    // The real run judges full batches, in which a leaf costs less.
    forecast.ticks = before + (forecast.ticks - before) * std::sqrt(fill);
  }
  return forecast;
}

}  // namespace satcount
