#include "core/nulls/bridge_supremum.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "core/base/algebra.hpp"

namespace depgof {
namespace {

// The ends of the trapezoid rule, corrected to the sixth order (Gregory's rule).
constexpr std::array kEnds{19087.0 / 60480, 84199.0 / 60480, 37738.0 / 60480,
                           75242.0 / 60480, 55031.0 / 60480, 61343.0 / 60480};
constexpr double kReach = 6;  // In standard deviations.
constexpr double kFewestCells = 16, kMostCells = 4096;

double bridge_deviation(double time) { return std::sqrt(time * (1 - time)); }

double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

// The density of a centred normal law at the points.
void fill_normal(std::span<double> points, double variance) {
  const double log_peak = -std::log(2 * std::numbers::pi * variance) / 2, bend = 0.5 / variance;
  for (double& x : points) x = log_peak - bend * x * x;
  simd::routines().exp(points.data(), std::ssize(points));
}

}  // namespace

void BridgeSupremum::prepare(std::span<const double> nodes, std::span<const double> weights,
                             bool two_sided) {
  two_sided_ = two_sided;
  times_.clear();
  steps_.clear();
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    const double step = nodes[g] - (times_.empty() ? 0 : times_.back());
    if (weights[g] > 0 && step > 0) times_.push_back(nodes[g]), steps_.push_back(step);
  }
  if (times_.empty()) return;
  likeliest_ = std::ranges::max(times_, {}, bridge_deviation);
  std::ranges::sort(steps_);
  const double usual = std::min(0.1, std::sqrt(steps_[(steps_.size() - 1) / 2]));
  finest_ = std::clamp(std::sqrt(steps_[0]) / 1.2, usual / 20, usual / 3);
}

void BridgeSupremum::lay_lattice(double level) {
  const double span = level + (two_sided_ ? level : kReach * bridge_deviation(likeliest_));
  const auto cells = Index(std::clamp(std::ceil(span / finest_), kFewestCells, kMostCells));
  spacing_ = span / double(cells);
  points_.resize(cells + 1);
  for (Index i = 0; i <= cells; ++i) points_[i] = level - double(cells - i) * spacing_;
  rule_.assign(cells + 1, spacing_);
  for (std::size_t i = 0; i < kEnds.size(); ++i) rule_[i] = rule_[cells - i] = kEnds[i] * spacing_;
}

// Upwards. The masses are those of free Brownian paths, of which the bridge keeps those that end at
// zero.
double BridgeSupremum::first_passage(double from, double to, double level, Index reach) {
  const double pull = (1 - to) / (1 - from), inverse = 1 / std::sqrt((to - from) * pull);
  const Index first = std::ssize(points_) - reach;
  transition_.assign(points_.begin() + first, points_.end());
  chances_.resize(reach);
  for (Index i = 0; i < reach; ++i) chances_[i] = (pull * transition_[i] - level) * inverse;
  simd::routines().normal_cdf(chances_.data(), reach);
  fill_normal(transition_, 1 - from);
  for (Index i = 0; i < reach; ++i) chances_[i] *= transition_[i];
  return std::sqrt(2 * std::numbers::pi) * dot(chances_, &masses_[first]);
}

void BridgeSupremum::diffuse(double variance, Index reach) {
  const Index columns = round_up(std::ssize(points_), simd::kStrip);
  transition_.resize(2 * reach + 1);
  for (int i = 0; i <= 2 * reach; ++i) transition_[i] = double(i - int(reach)) * spacing_;
  fill_normal(transition_, variance);
  padded_.assign(columns + 2 * reach, 0.0);
  std::copy_n(masses_.begin(), points_.size(), padded_.begin() + reach);
  masses_.resize(columns);
  // Rows that start one entry apart make the product a convolution.
  simd::routines().multiply(transition_.data(), 0, 1, padded_.data(), 1, 1, 2 * reach + 1, columns,
                            masses_.data(), 0);
}

double BridgeSupremum::tail(double level) {
  if (!(level > 0)) return 1;
  const double sides = two_sided_ ? 2 : 1;
  const double at_one_node = times_.empty() ? 0 : normal_tail(level / bridge_deviation(likeliest_));
  if (at_one_node == 0) return 0;
  lay_lattice(level);
  double passed = 0, last = 0;
  for (const double time : times_) {
    const double step = time - last;
    if (step < spacing_ * spacing_) continue;  // It all but repeats the last node.
    if (last == 0) {
      passed = normal_tail(level / bridge_deviation(time));
      masses_ = points_;
      fill_normal(masses_, time);
    } else {
      const double drift = level * step / std::max(time, likeliest_);
      const auto reach = Index(
          std::min((kReach * std::sqrt(step) + drift) / spacing_ + 1, double(points_.size())));
      passed += first_passage(last, time, level, reach);
      diffuse(step, reach);
    }
    for (std::size_t i = 0; i < rule_.size(); ++i) masses_[i] *= rule_[i];
    last = time;
  }
  return std::min(1.0, sides * std::max(passed, at_one_node));
}

// The log tail is nearly linear in the squared level.
double BridgeSupremum::point_95() {
  if (times_.empty()) return 0;
  const double variance = likeliest_ * (1 - likeliest_);
  double square = (two_sided_ ? 6.75 : 5.4) * variance;
  for (int iteration = 0; iteration < 20; ++iteration) {
    const double excess = std::log(tail(std::sqrt(square)) / 0.05);
    square += 1.9 * variance * excess;
    if (std::abs(excess) < 0.03) break;
  }
  return std::sqrt(square);
}

}  // namespace depgof
