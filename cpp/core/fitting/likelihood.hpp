// The log-likelihood of a sorted series under a law of a common family.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// One or two hundred points that stand in for sorted values in the sum of a smooth function. Each
// run of neighbours becomes the two points that have its first three moments, and the runs grow
// shorter towards the extremes.
struct Condensed {
  std::vector<double> points, counts;

  void assign(std::span<const double> sorted);
};

class Likelihood {
 public:
  // The lowest `censored` values are only known to be at most `bound`.
  void assign(std::span<const double> sorted, Index censored = 0, double bound = 0);

  // The log-likelihood, which is -inf if a value is impossible.
  double exact(const simd::Law& law);

  // An approximation to it, from the condensed values.
  double condensed(const simd::Law& law);

 private:
  double with_censored(const simd::Law& law, double total) const;

  std::span<const double> values_;
  Index censored_ = 0;
  double bound_ = 0;
  Condensed condensed_;
  std::vector<double> terms_;
};

}  // namespace depgof
