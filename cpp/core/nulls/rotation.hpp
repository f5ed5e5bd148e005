// The p-value of a process that is tested against its own cosine terms.
//
// Under the null, the process and K terms are independent Gaussian vectors with one covariance.
// Mixing them by a random unit vector then leaves the law of the statistic alone, whatever that
// covariance is. In one dimension this is Student's test with K degrees of freedom.
#pragma once

#include "core/distances/statistic.hpp"
#include "core/nulls/draws.hpp"
#include "core/nulls/quadratic.hpp"

namespace depgof {

// A quadratic statistic is the sum of weights[g] process[g]^2, and a supremum the maximum over the
// nodes of positive weight.
struct ObservedProcess {
  std::span<const double> process;  // Its estimates.
  std::span<const double> weights;
  double statistic;  // The exact value, less what a grid is expected to miss.
};

// Beside the p-value, how large the statistic is on Gaussian paths with the terms' covariance.
struct RotationResult {
  double pvalue = 1;
  double trace = 0, trace_of_square = 0, trace_of_cube = 0;  // Of a quadratic statistic's form.
  double peak_95 = 0;                                        // The 95% point of a supremum.
};

// The process is first scaled to have exactly the observed statistic. The p-value then falls as
// the statistic grows, and sees what happens between the nodes and beyond them.
class Rotation {
 public:
  // The terms count `inflation` times.
  RotationResult test(Rows<const double> terms, const ObservedProcess& observed,
                      const Statistic& statistic, const MonteCarlo& monte_carlo,
                      double inflation = 1);

 private:
  void stack(Rows<const double> terms, double inflation, const ObservedProcess& observed,
             const Statistic& statistic);
  void reduce(RotationResult& result);
  double quadratic_pvalue(double statistic);
  void scale_to_supremum(double level, bool two_sided);
  double draw_first(const Sampler& sampler);  // Returns peak_95.
  double count_exceedances(const Sampler& sampler, double level, Index draws);

  // The columns are the terms and the process, which comes first in a supremum and otherwise last.
  Matrix columns_, gram_, scratch_;
  Tridiagonal form_;
  std::vector<double> top_, norm_, rest_;
};

}  // namespace depgof
