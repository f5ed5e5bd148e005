// The routines of contour.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr int kContourPoints = 2 * kPad;

// The hyperbola s = 1 + width (bend (cosh t - 1) + i sinh t), and on it the integrand
// (det(1 - T) / det(1 - s T))^(copies / 2) exp(-q (s - 1)) ds/dt.
struct Contour {
  double copies, log_det, q, width, bend;
};

struct ContourPoints {
  double exp_t[kContourPoints];    // Given.
  double density[kContourPoints];  // The imaginary part of the integrand,
  double tail[kContourPoints];     // and of the integrand over s.
  double square[kContourPoints];   // Its squared modulus,
  double growth[kContourPoints];   // and that over |s ds/dt|^2.
};

// For the two kinds of T in core/nulls/forms.hpp.
struct ContourRoutines {
  void (*tridiagonal_points)(const double* diagonal, const double* off, Index size,
                             const Contour& contour, ContourPoints& points);
  void (*bridge_points)(const double* weights, const double* gaps, Index size,
                        const Contour& contour, ContourPoints& points);
};

}  // namespace depgof::simd
