// Smooth functions of the ranks of a series, in time order.
#pragma once

#include "core/sorting/sort.hpp"

namespace depgof {

// Each score has a mean of zero and a variance of one over the ranks.
enum class ScoreKind {
  legendre,  // The Legendre polynomials of the level, of degrees 1 to 4.
  normal,    // Its normal quantile, and the square of that.
};

constexpr Index score_count(ScoreKind kind) { return kind == ScoreKind::normal ? 2 : 4; }

// Tied values share the mean score of their ranks, and a missing value has the score zero.
class Scores {
 public:
  // No partner will be sought further than `reach` steps away.
  void assign(const Sample& sample, ScoreKind kind, Index reach);

  // For each time t of another series, this one's values from t + first to t + last.
  simd::Partners partners(Index first, Index last) const;

  // The sums of each of its scores times each of its partners', over the times in [begin, end).
  simd::ScoreProducts products(const simd::Partners& partners, Index begin, Index end) const;

  Index length() const { return std::ssize(by_time_); }
  Index size() const { return std::ssize(by_rank_); }
  bool present(Index time) const { return seen_[margin_ + time + 1] > seen_[margin_ + time]; }

  // The share of each score's variance that the ties leave.
  const simd::ScoreValues& variance() const { return variance_; }

 private:
  void tabulate(ScoreKind kind, Index size);
  void cumulate();

  ScoreKind kind_{};
  std::vector<simd::ScoreValues> by_rank_, by_time_;
  // Entry margin_ + t of these adds up the scores, and counts the values, before time t.
  std::vector<simd::ScoreValues> cumulated_;
  std::vector<std::int32_t> seen_;
  Index margin_ = 0;
  simd::ScoreValues variance_{};
};

// The runs of equal values, from the highest down, with the slopes of their Legendre scores.
void find_ties(const Sample& sample, std::vector<simd::Tie>& ties);

}  // namespace depgof
