// The default test, series by series: cosine terms, the choice of K, and the p-value.
#pragma once

#include "core/rotation.hpp"
#include "core/sort.hpp"
#include "core/spectrum.hpp"

namespace depgof {

// One row a series; a stride of zero shares it. All but `nodes` run over the points of the
// process, which are the nodes once for each of process_count().
struct GridPanel {
  Rows<const double> nodes;
  Rows<const double> weights;    // Zero outside the tested range.
  Rows<const double> probes;     // A few rows of points, end to end.
  Rows<const double> influence;  // A fit takes y to y - gradient' influence y. Each has a row of
  Rows<const double> gradient;   // points for each fitted parameter, end to end.
};

struct CosineTest {
  std::span<const SortedPanel> samples;
  GridPanel grid;
  Rows<const double> process;
  std::span<const double> observed;  // The values of the statistic.
  Statistic statistic;
  SpectrumRule rule;
  MonteCarlo monte_carlo;
};

struct CosineTestResult : RotationResult, TermChoice {
  double slow_share;  // See CosineTerms.
};

// `first_terms`, unless null, receives the terms against which series 0 was tested.
void run_cosine_test(const CosineTest& test, std::span<CosineTestResult> results,
                     Matrix* first_terms, const Team& team);

}  // namespace depgof
