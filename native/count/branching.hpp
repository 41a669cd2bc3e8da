// Which variable to branch on: VSADS (Sang, Beame and Kautz 2005), which adds recent conflicts to
// occurrences, plus a score for being near the root of a tree decomposition (Korhonen and Jarvisalo
// 2021).
#pragma once

#include "count/splitter.hpp"
#include "simplify/problem.hpp"

namespace satcount {

class Branching {
 public:
  explicit Branching(std::span<const Variable> vars) : vars_(vars), scores_(vars.size()) {}

  void set_scores(std::span<const double> scores) {
    for (size_t var = 0; var < scores.size(); ++var) scores_[var].score = scores[var];
  }

  void on_conflict(std::span<const Var> involved) {
    for (Var var : involved) scores_[var].activity += increment_;
  }

  // Branching on a hidden variable would count an assignment to the support twice, so that is left
  // to components without one.
  Var choose(Words vars, const Splitter& splitter, bool has_support) {
    if (++decisions_ % half_life == 0) decay();
    const double scale = activity_weight / increment_;
    Var best = no_var;
    double best_score = -1;
    for (Var var : vars) {
      const double score =
          scores_[var].score + scale * scores_[var].activity + splitter.frequency(var);
      if (score <= best_score || (has_support && vars_[var].role == Role::hidden)) continue;
      best = var;
      best_score = score;
    }
    return best;
  }

 private:
  static constexpr uint64_t half_life = 128;
  static constexpr double activity_weight = 10;
  struct Score {
    double score = 0, activity = 0;
  };

  void decay() {
    constexpr double rescale_at = 0x1p500;
    if ((increment_ *= 2) < rescale_at) return;
    // Old activities become zero rather than denormal, which would be slow.
    for (Score& score : scores_)
      score.activity = score.activity < 1 ? 0 : score.activity / rescale_at;
    increment_ = 1;
  }

  const std::span<const Variable> vars_;
  std::vector<Score> scores_;
  double increment_ = 1;
  uint64_t decisions_ = 0;
};

}  // namespace satcount
