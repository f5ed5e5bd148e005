// The routines of families.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

// With the parameters of SciPy's norm, t, gamma, weibull_min, lognorm, genpareto, genextreme and
// johnsonsu, and of our log-normal mixture.
enum class Family {
  normal,
  student,
  gamma,
  weibull,
  lognormal,
  pareto,
  extreme_value,
  johnson,
  mixture
};

struct Law {
  Family family;
  double shapes[2];
  double loc, scale;
};

struct Support {
  double low, high;
};

// Where a shape or a value is too extreme for them, the answer is NaN.
struct FamilyRoutines {
  Support (*standard_support)(const Law& law);
  void (*log_densities)(const Law& law, const double* x, Index n, double* out);
  // Each tail keeps its relative accuracy, of about 1e-11. `above` may be null.
  void (*tails)(const Law& law, const double* x, Index n, double* below, double* above);
};

}  // namespace depgof::simd
