// The law of a quadratic form z' T z in independent standard normals.
#pragma once

#include <array>

#include "core/parallel.hpp"

namespace depgof {

// A symmetric tridiagonal matrix: off[k] couples k - 1 with k, and off[0] is zero.
// A weighted sum of chi-squares is the diagonal case.
struct Tridiagonal {
  std::vector<double> diagonal, off;
  double copies = 1;  // The form is the sum of this many independent ones.

  // From a symmetric matrix, which is used up. The first basis vector stays as it is.
  void reduce(Matrix& matrix, Matrix& scratch);

  // Of the first three powers, without the rows and columns before `first`.
  std::array<double, 3> traces(std::size_t first) const;

  // The largest, in falling order, if none is negative. Zeros stand in for those that it lacks.
  std::array<double, 8> leading_eigenvalues() const;
};

struct Tails {
  double log_sf, log_cdf, pdf;
};

// The smaller tail comes from its own contour integral, so it has full relative accuracy.
Tails quadratic_tails(const Tridiagonal& form, double q);

// The value that a form with no negative eigenvalue exceeds with the chance 0.05.
double quadratic_point_95(const Tridiagonal& form);

void weighted_chi2(std::span<const double> weights, std::span<const double> points,
                   std::span<Tails> tails, const Team& team);

}  // namespace depgof
