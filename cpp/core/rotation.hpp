// The p-value of a process that is judged against its own cosine terms.
//
// Under the null, the process and K terms are independent Gaussian vectors with one covariance.
// Mixing them by a random unit vector then leaves the law of the statistic alone, whatever that
// covariance is. In one dimension this is Student's test with K degrees of freedom.
#pragma once

#include <array>

#include "core/quadratic.hpp"

namespace depgof {

struct Observation {
  std::span<const double> process;  // On the grid; for one-sided KS, signed so that high rejects.
  double statistic;                 // The exact value, less what a grid is expected to miss.
};

struct MonteCarlo {
  Index draws;
  std::uint64_t seed;
};

// The process is first scaled to have exactly the observed statistic. The p-value then falls as
// the statistic grows, and sees what happens between the nodes and beyond them.
class Rotation {
 public:
  // The statistic is the sum of weights[g] process[g]^2. `traces` receives those of the first
  // three powers of the terms' weighted covariance.
  double quadratic(Rows<const double> terms, std::span<const double> weights,
                   const Observation& observed, std::span<double, 3> traces);

  // The statistic is the maximum over the nodes of positive weight. `point` receives the 95% point
  // of that maximum, for Gaussian paths with the terms' covariance.
  double supremum(Rows<const double> terms, std::span<const double> weights,
                  const Observation& observed, bool two_sided, const MonteCarlo& monte_carlo,
                  double& point);

 private:
  void stack(Rows<const double> terms, std::span<const double> weights,
             std::span<const double> process, bool weighted);
  void scale_to_supremum(double level, bool two_sided);
  double count_exceedances(double level, bool two_sided, const MonteCarlo& monte_carlo);
  double gaussian_point(bool two_sided, std::uint64_t seed);

  Matrix columns_, gram_, scratch_;  // Column 0 of columns_ is the process, the others the terms.
  Tridiagonal form_;
  std::vector<double> top_, norm_;
};

}  // namespace depgof
