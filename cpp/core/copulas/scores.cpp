#include "core/copulas/scores.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using simd::kScores;
using simd::ScoreValues;

const double kRoot3 = std::sqrt(3.0), kRoot5 = std::sqrt(5.0), kRoot7 = std::sqrt(7.0);

ScoreValues legendre(double level) {
  const double x = 2 * level - 1, square = x * x;
  return {kRoot3 * x, kRoot5 * (1.5 * square - 0.5), kRoot7 * x * (2.5 * square - 1.5),
          3 * ((4.375 * square - 3.75) * square + 0.375)};
}

ScoreValues legendre_slopes(double level) {
  const double x = 2 * level - 1, square = x * x;
  return {2 * kRoot3, 6 * kRoot5 * x, kRoot7 * (15 * square - 3), x * (105 * square - 45)};
}

// By Halley's method, from a guess that is near.
double normal_quantile(double level, double z) {
  using std::numbers::sqrt2, std::numbers::inv_sqrtpi;
  for (double step = 1; std::abs(step) > 1e-5; z -= step) {
    const double density = std::exp(-z * z / 2) * inv_sqrtpi / sqrt2;
    const double newton = (std::erfc(-z / sqrt2) / 2 - level) / density;
    step = newton / (1 + z * newton / 2);
  }
  return z;
}

// Runs body(begin, end) for the ranks of each run of equal values, from the highest down.
template <class Body>
void for_each_tie(const Sample& sample, Body&& body) {
  for (Index end = sample.size(), begin; end > 0; end = begin) {
    begin = end - 1;
    while (begin > 0 && sample.values[begin - 1] == sample.values[begin]) --begin;
    body(begin, end);
  }
}

}  // namespace

void Scores::tabulate(ScoreKind kind, Index size) {
  if (kind == kind_ && size == this->size()) return;
  kind_ = kind;
  by_rank_.resize(size);
  const auto level = [=](Index rank) { return (double(rank) + 0.5) / double(size); };
  if (kind == ScoreKind::legendre) {
    for (Index rank = 0; rank < size; ++rank) by_rank_[rank] = legendre(level(rank));
  } else {
    double z = 0;
    for (Index rank = (size - 1) / 2; rank >= 0; --rank) {
      z = normal_quantile(level(rank), z);
      by_rank_[rank] = {z, z * z, 0, 0}, by_rank_[size - 1 - rank] = {-z, z * z, 0, 0};
    }
  }
  for (Index j = 0; j < score_count(kind); ++j) {
    double mean = 0, square = 0;
    for (const ScoreValues& scores : by_rank_)
      mean += scores.of[j], square += scores.of[j] * scores.of[j];
    mean /= double(size);
    const double scale = 1 / std::sqrt(square / double(size) - mean * mean);
    for (ScoreValues& scores : by_rank_) scores.of[j] = (scores.of[j] - mean) * scale;
  }
}

void Scores::assign(const Sample& sample, ScoreKind kind, Index reach) {
  tabulate(kind, sample.size());
  margin_ = std::min(reach, sample.length);
  by_time_.resize(sample.length);
  if (sample.size() < sample.length) std::ranges::fill(by_time_, ScoreValues{});
  seen_.assign(sample.length + 2 * margin_ + 1, 0);
  variance_ = {1, 1, 1, 1};
  for_each_tie(sample, [&](Index begin, Index end) {
    const ScoreValues* scores = &by_rank_[begin];
    ScoreValues shared;
    if (end - begin > 1) {
      ScoreValues sum{}, square{};
      for (; scores < by_rank_.data() + end; ++scores) {
        for (Index j = 0; j < kScores; ++j)
          sum.of[j] += scores->of[j], square.of[j] += scores->of[j] * scores->of[j];
      }
      for (Index j = 0; j < kScores; ++j) {
        shared.of[j] = sum.of[j] / double(end - begin);
        variance_.of[j] -= (square.of[j] - sum.of[j] * shared.of[j]) / double(sample.size());
      }
      scores = &shared;
    }
    for (Index rank = begin; rank < end; ++rank)
      by_time_[sample.times[rank]] = *scores, seen_[margin_ + sample.times[rank] + 1] = 1;
  });
  cumulate();
}

void Scores::cumulate() {
  std::partial_sum(seen_.begin(), seen_.end(), seen_.begin());
  cumulated_.resize(seen_.size());
  ScoreValues total{}, *to = std::fill_n(cumulated_.data(), margin_ + 1, total);
  for (const ScoreValues& scores : by_time_) {
    for (Index j = 0; j < kScores; ++j) to->of[j] = total.of[j] += scores.of[j];
    ++to;
  }
  std::fill_n(to, margin_, cumulated_[margin_ + length()]);
}

simd::Partners Scores::partners(Index first, Index last) const {
  const Index before = margin_ + std::clamp(first, -margin_, margin_ + 1);
  const Index upto = margin_ + std::clamp(last + 1, -margin_, margin_ + 1);
  return {&cumulated_[before], &cumulated_[upto], &seen_[before], &seen_[upto]};
}

simd::ScoreProducts Scores::products(const simd::Partners& partners, Index begin, Index end) const {
  return simd::routines().score_products(by_time_.data(), &seen_[margin_], partners, begin, end);
}

void find_ties(const Sample& sample, std::vector<simd::Tie>& ties) {
  const double step = 1 / double(sample.size());
  ties.resize(sample.size());
  simd::Tie* tie = ties.data();
  for_each_tie(sample, [&](Index begin, Index end) {
    const double share = 1 / double(end - begin);
    *tie = {{}, {}, begin, end};
    for (Index rank = begin; rank < end; ++rank) {
      const ScoreValues slopes = legendre_slopes((double(rank) + 0.5) * step);
      const double height = (double(rank - begin) + 0.5) * share;
      for (Index j = 0; j < kScores; ++j) {
        tie->slope.of[j] += share * slopes.of[j];
        tie->upper_slope.of[j] += height * share * slopes.of[j];
      }
    }
    ++tie;
  });
  ties.resize(tie - ties.data());
}

}  // namespace depgof
