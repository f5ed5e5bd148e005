#include "core/fitting/newton.hpp"

#include <cmath>

namespace depgof {
namespace {

constexpr double kFirstDifference = 1e-4, kLongestDifference = 0.02, kShortStep = 0.05,
                 kLongestStep = 2;
constexpr int kMostIterations = 60;

// One of Jacobi's rotations: it clears an entry of the symmetric matrix, and turns the axes along.
void rotate(Matrix& matrix, Matrix& axes, Index i, Index j) {
  const double gap = (matrix[j][j] - matrix[i][i]) / (2 * matrix[i][j]);
  const double tan = std::copysign(1.0, gap) / (std::abs(gap) + std::sqrt(gap * gap + 1));
  const double cos = 1 / std::sqrt(tan * tan + 1), sin = tan * cos;
  const auto turn = [&](double& a, double& b) {
    b = sin * std::exchange(a, cos * a - sin * b) + cos * b;
  };
  for (Index k = 0; k < matrix.rows(); ++k) turn(matrix[k][i], matrix[k][j]);
  for (Index k = 0; k < matrix.rows(); ++k)
    turn(matrix[i][k], matrix[j][k]), turn(axes[i][k], axes[j][k]);
}

}  // namespace

Newton::Newton(std::span<const double> start, Options options)
    : options_(options),
      point_(start.begin(), start.end()),
      lengths_(start.size(), kFirstDifference),
      slopes_(start.size()),
      curvatures_(start.size()) {
  const Index size = std::ssize(start);
  axes_.reset(size, size);
  for (Index i = 0; i < size; ++i) axes_[i][i] = 1;
  points_.reset(1 + size * (size + 3) / 2, size);
  values_.resize(points_.rows());
  resume();
}

void Newton::resume() {
  converged_ = false, trust_radius_ = kLongestStep, iterations_ = 0;
  request(Phase::start, point_, true, options_.looks_ahead);
}

void Newton::request(Phase phase, std::span<const double> centre, bool at, bool around) {
  const Index size = axes_.rows();
  phase_ = phase, first_ = !at, last_ = around ? points_.rows() : 1;
  std::ranges::copy(centre, points_[0]);
  for (Index i = 0, corner = 1 + 2 * size; around && i < size; corner += i++) {
    for (Index k = 0; k < size; ++k) {
      const double up = points_[1 + i][k] = centre[k] + lengths_[i] * axes_[i][k];
      points_[1 + size + i][k] = centre[k] - lengths_[i] * axes_[i][k];
      for (Index j = 0; j < i; ++j) points_[corner + j][k] = up + lengths_[j] * axes_[j][k];
    }
  }
}

void Newton::supply(std::span<const double> values) {
  std::ranges::copy(values, values_.begin() + first_);
  if (phase_ == Phase::differences) return plan_step();
  if (phase_ == Phase::step) return judge_step();
  value_ = values[0];
  if (point_.empty() || !std::isfinite(value_)) return finish(std::isfinite(value_));
  begin_iteration();
}

void Newton::begin_iteration() {
  if (++iterations_ > kMostIterations) return finish(false);
  tries_ = 5;
  options_.looks_ahead ? plan_step() : request(Phase::differences, point_, false, true);
}

// Computes the gradient and the negative Hessian from the requested values.
void Newton::differentiate() {
  const Index size = axes_.rows();
  const double *up = &values_[1], *down = up + size, *corner = down + size;
  hessian_.reset(size, size);
  for (Index i = 0; i < size; ++i) {
    slopes_[i] = (up[i] - down[i]) / (2 * lengths_[i]);
    hessian_[i][i] = (2 * value_ - up[i] - down[i]) / (lengths_[i] * lengths_[i]);
    for (Index j = 0; j < i; ++j) {
      hessian_[i][j] = hessian_[j][i] =
          (up[i] + up[j] - *corner++ - value_) / (lengths_[i] * lengths_[j]);
    }
  }
}

void Newton::turn_to_principal_axes() {
  const Index size = axes_.rows();
  trial_.assign(size, 0.0);  // The gradient, in the point's own coordinates.
  for (Index i = 0; i < size; ++i) {
    for (Index k = 0; k < size; ++k) trial_[k] += slopes_[i] * axes_[i][k];
  }
  for (int sweep = 0; sweep < 8; ++sweep) {
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < i; ++j) {
        if (std::abs(hessian_[i][j]) > 1e-12 * std::sqrt(std::abs(hessian_[i][i] * hessian_[j][j])))
          rotate(hessian_, axes_, i, j);
      }
    }
  }
  concave_ = true;
  for (Index i = 0; i < size; ++i) {
    concave_ &= hessian_[i][i] > 0;
    curvatures_[i] = std::max(std::abs(hessian_[i][i]), 1e-9);
    slopes_[i] = 0;
    for (Index k = 0; k < size; ++k) slopes_[i] += trial_[k] * axes_[i][k];
  }
}

void Newton::plan_step() {
  if (!std::ranges::all_of(values_, [](double value) { return std::isfinite(value); })) {
    if (--tries_ == 0) return finish(false);
    for (double& length : lengths_) length /= 8;
    return request(Phase::differences, point_, false, true);
  }
  differentiate();
  turn_to_principal_axes();
  predicted_gain_ = full_step_ = 0;
  for (Index i = 0; i < axes_.rows(); ++i) {
    lengths_[i] = std::min(options_.difference / std::sqrt(curvatures_[i]), kLongestDifference);
    predicted_gain_ += slopes_[i] * slopes_[i] / curvatures_[i] / 2;
    full_step_ = std::max(full_step_, std::abs(slopes_[i]) / curvatures_[i]);
  }
  final_ = predicted_gain_ < 1e-5 && (full_step_ < kShortStep || !options_.follows_plateau);
  tries_ = predicted_gain_ > 1e-4 ? 12 : 1;
  try_step();
}

void Newton::try_step() {
  trial_ = point_;
  for (Index i = 0; i < axes_.rows(); ++i) {
    const double step = std::clamp(slopes_[i] / curvatures_[i], -trust_radius_, trust_radius_);
    for (Index k = 0; k < axes_.rows(); ++k) trial_[k] += step * axes_[i][k];
  }
  request(Phase::step, trial_, true, options_.looks_ahead && !final_);
}

void Newton::judge_step() {
  const double gain = values_[0] - value_, length = std::min(full_step_, trust_radius_);
  const bool gained = gain > 0;
  if (gained) point_ = trial_, value_ = values_[0];
  trust_radius_ = gained ? std::min(kLongestStep, 3 * trust_radius_) : length / 3;
  if (!gained && --tries_ > 0) return try_step();
  if (final_ || !gained)
    return finish(concave_ && predicted_gain_ < 1e-4 && full_step_ < kShortStep);
  const bool on_plateau = length > 0.3 && gain < 0.01 && predicted_gain_ < 0.03;
  on_plateau && !options_.follows_plateau ? finish(false) : begin_iteration();
}

}  // namespace depgof
