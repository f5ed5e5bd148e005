#include "core/nulls/forms.hpp"

#include <cmath>
#include <utility>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

constexpr double kLowestNode = 1e-300;  // Below it, the slope of a rescaled string may overflow.

// det(1 - (s + h step) T) = exp(log_size) (1 + terms[0] h + terms[1] h^2 + terms[2] h^3 + ...).
struct Expansion {
  double log_size;
  std::array<double, 3> terms;
};

// Empty past the first zero of the determinant, where the string comes down to the axis.
std::optional<Expansion> expand(const BridgeForm& form, double s, double step) {
  std::array<double, 4> height{form.gaps[0]}, slope{1};
  double log_size = 0;
  for (std::size_t j = 0; j < form.weights.size(); ++j) {
    double lower = 0;
    for (std::size_t k = 0; k < height.size(); ++k) {
      slope[k] -= form.weights[j] * (s * height[k] + step * lower);
      lower = height[k];
      height[k] += form.gaps[j + 1] * slope[k];
    }
    const double size = height[0];
    if (!(size > 0)) return std::nullopt;
    if (size > 1e4) {
      log_size += std::log(size);
      for (std::size_t k = 0; k < height.size(); ++k) height[k] /= size, slope[k] /= size;
    }
  }
  const double size = height[0];
  return Expansion{log_size + std::log(size),
                   {height[1] / size, height[2] / size, height[3] / size}};
}

}  // namespace

void Tridiagonal::reduce(Matrix& matrix, Matrix& scratch) {
  const Index size = matrix.rows();
  diagonal.resize(size);
  off.resize(size);
  if (size == 0) return;
  scratch.reset(5, size);
  simd::routines().tridiagonalize(matrix[0], size, matrix.stride(), scratch[0], diagonal.data(),
                                  off.data());
}

std::array<double, 3> Tridiagonal::traces(std::size_t first) const {
  std::array<double, 3> sums{};
  for (std::size_t k = first; k < diagonal.size(); ++k) {
    const double a = diagonal[k], coupling = k > first ? off[k] * off[k] : 0;
    sums[0] += a;
    sums[1] += a * a + 2 * coupling;
    sums[2] += a * a * a + (k > first ? 3 * coupling * (a + diagonal[k - 1]) : 0);
  }
  return sums;
}

// Bisects on Sturm's count for all the eigenvalues at once, so that their divisions overlap.
std::array<double, 8> Tridiagonal::leading_eigenvalues() const {
  std::array<double, 8> values{};
  double step = std::sqrt(traces()[1]);
  for (int halving = 0; halving < 36; ++halving, step /= 2) {
    std::array<double, values.size()> pivots, above{};
    pivots.fill(1);
    for (std::size_t j = 0; j < diagonal.size(); ++j) {
      const double coupling = off[j] * off[j] + 1e-300, shifted = diagonal[j] - step;
      for (std::size_t k = 0; k < values.size(); ++k)
        pivots[k] = shifted - values[k] - coupling / pivots[k];
      for (std::size_t k = 0; k < values.size(); ++k)
        above[k] += std::copysign(0.5, pivots[k]) + 0.5;
    }
    for (std::size_t k = 0; k < values.size(); ++k) values[k] += above[k] > double(k) ? step : 0;
  }
  return values;
}

double Tridiagonal::norm() const {
  double largest = 0;
  for (const double a : diagonal) largest = std::max(largest, std::abs(a));
  for (const double b : off) largest = std::max(largest, std::abs(b));
  return largest;
}

Tridiagonal Tridiagonal::over(double unit) const {
  Tridiagonal scaled = *this;
  for (double& a : scaled.diagonal) a /= unit;
  for (double& b : scaled.off) b /= unit;
  return scaled;
}

// The determinant follows from the pivots of 1 - s T and their derivatives.
std::optional<LogDeterminant> Tridiagonal::log_determinant(double s) const {
  LogDeterminant at;
  double inverse = 0, first = 0, second = 0;  // 1 / p, s p' / p and s^2 p'' / p of the last pivot
  double product = 1;
  for (std::size_t j = 0; j < diagonal.size(); ++j) {
    const double a = s * diagonal[j], b = s * off[j];
    const double pull = b * b * inverse, pivot = 1 - a - pull;
    if (!(pivot > 0)) return std::nullopt;
    inverse = 1 / pivot;
    second = -pull * (2 - 4 * first + 2 * first * first - second) * inverse;
    first = (-a - pull * (2 - first)) * inverse;
    at.slope += first;
    at.curvature += second - first * first;
    if (pivot > 1e100 || product > 1e100 || product < 1e-100) {
      at.value += std::log(std::exchange(product, 1));
    }
    product *= pivot;
  }
  at.value += std::log(product);
  return at;
}

void Tridiagonal::evaluate(const simd::Contour& contour, simd::ContourPoints& points) const {
  simd::routines().tridiagonal_points(diagonal.data(), off.data(), std::ssize(off), contour,
                                      points);
}

void BridgeForm::assign(std::span<const double> nodes, std::span<const double> node_weights,
                        double factor) {
  weights.clear();
  gaps.clear();
  double last = 0;
  for (std::size_t g = 0; g < nodes.size(); ++g) {
    if (!(factor * node_weights[g] > 0 && nodes[g] >= kLowestNode && nodes[g] < 1)) continue;
    weights.push_back(factor * node_weights[g]);
    gaps.push_back(nodes[g] - last);
    last = nodes[g];
  }
  gaps.push_back(1 - last);
}

// The traces follow from the determinant's expansion, by Newton's identities.
std::array<double, 3> BridgeForm::traces() const {
  const auto [a, b, c] = expand(*this, 0, -1)->terms;
  return {a, a * a - 2 * b, a * (a * a - 3 * b) + 3 * c};
}

double BridgeForm::norm() const { return std::abs(traces()[0]); }

BridgeForm BridgeForm::over(double unit) const {
  BridgeForm scaled = *this;
  for (double& weight : scaled.weights) weight /= unit;
  return scaled;
}

std::optional<LogDeterminant> BridgeForm::log_determinant(double s) const {
  const auto at = expand(*this, s, s);
  if (!at) return std::nullopt;
  return LogDeterminant{at->log_size, at->terms[0], 2 * at->terms[1] - at->terms[0] * at->terms[0]};
}

void BridgeForm::evaluate(const simd::Contour& contour, simd::ContourPoints& points) const {
  simd::routines().bridge_points(weights.data(), gaps.data(), std::ssize(weights), contour, points);
}

}  // namespace depgof
