// Quadratic forms z' T z in independent standard normals, held so that det(1 - s T) takes one pass.
#pragma once

#include <array>
#include <optional>

#include "core/base/parallel.hpp"
#include "simd/contour.hpp"

namespace depgof {

// g(s) = log det(1 - s T) at a real point.
struct LogDeterminant {
  double value = 0;
  double slope = 0;      // s g'(s)
  double curvature = 0;  // s^2 g''(s)
};

// A symmetric tridiagonal matrix: off[k] couples k - 1 with k, and off[0] is zero.
// A weighted sum of chi-squares is the diagonal case.
struct Tridiagonal {
  std::vector<double> diagonal, off;
  double copies = 1;  // The form is the sum of this many independent ones.

  // Reduces a symmetric matrix, which is used up, and of which lower_gram() fills enough. Its last
  // basis vector becomes the first.
  void reduce(Matrix& matrix, Matrix& scratch);

  // The traces of the first three powers, without the rows and columns before `first`.
  std::array<double, 3> traces(std::size_t first = 0) const;

  // The largest, in falling order, if none is negative. Zeros stand in for those that it lacks.
  std::array<double, 8> leading_eigenvalues() const;

  double norm() const;  // Of the order of the largest eigenvalue in size.
  Tridiagonal over(double unit) const;
  std::optional<LogDeterminant> log_determinant(double s) const;  // Empty past its first zero.
  void evaluate(const simd::Contour& contour, simd::ContourPoints& points) const;
};

// The weighted sum of squares of a Brownian bridge at some nodes. Its matrix is full, but
// det(1 - s T) is the height at 1 of a string that leaves 0 with unit slope, and whose slope falls
// at each node by s times the weight times the height.
struct BridgeForm {
  std::vector<double> weights;  // All of one sign.
  std::vector<double> gaps;     // Before each node, and after the last.
  double copies = 1;

  void assign(std::span<const double> nodes, std::span<const double> node_weights, double factor);

  // As those of Tridiagonal.
  std::array<double, 3> traces() const;
  double norm() const;
  BridgeForm over(double unit) const;
  std::optional<LogDeterminant> log_determinant(double s) const;
  void evaluate(const simd::Contour& contour, simd::ContourPoints& points) const;
};

}  // namespace depgof
