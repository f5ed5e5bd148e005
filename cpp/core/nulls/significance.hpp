// The p-values of a block of processes whose dependence is measured on their own terms.
//
// Each function runs a source, a calibration and a null law on one series before it takes the next.
#pragma once

#include "core/nulls/rotation.hpp"
#include "core/spectral/calibrations.hpp"

namespace depgof {

struct Test {
  Statistic statistic;
  MonteCarlo monte_carlo;
  // Receives the long-run variance along each of a process's `directions`. It is widened for its
  // own uncertainty, so that 1.96 of its root give a 95% interval.
  Rows<double> variances;
};

struct RotationOutcome : RotationResult, TermChoice {
  double slow_share;
  double pvalue_long;  // NaN unless the p-value is at most 5% and long memory is likely.
  bool of_size;        // That memory lies in the size of the values.
};

// The default test. `kept` receives the inflated terms that each series was tested against, or
// a factor of the same covariance.
void rotation_test(const ProcessBlock& block, const Test& test, const TermRule& term_rule,
                   const MemoryRule& memory_rule, std::span<RotationOutcome> outcomes,
                   const Stack& kept, const Team& team);

struct MixtureOutcome {
  double pvalue, point_95;
  Index terms;
  double slow_share;
};

// The test under long memory. `kept` receives the prediction for each series.
void mixture_test(const ProcessBlock& block, const Test& test, const MemoryRule& rule,
                  std::span<MixtureOutcome> outcomes, const MixtureStack& kept, const Team& team);

}  // namespace depgof
