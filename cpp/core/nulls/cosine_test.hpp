// The tests that measure dependence on each series, by its own cosine terms.
#pragma once

#include "core/base/long_series.hpp"
#include "core/nulls/rotation.hpp"
#include "core/sorting/sort.hpp"
#include "core/spectral/slow_modes.hpp"
#include "core/spectral/spectrum.hpp"

namespace depgof {

// One row a series; a stride of zero shares it. `weights` runs over the nodes once for each of
// process_count(). The last five hold a few rows of nodes, end to end; a fit has one process.
struct GridPanel {
  Rows<const double> nodes;
  Rows<const double> weights;              // Zero outside the tested range.
  Rows<const double> probes;               // For TermChooser.
  Rows<const double> modes;                // For SlowModes.
  Rows<const double> influence, gradient;  // Of a FitEffect.
  Rows<const double> estimates;  // Directions whose variances are wanted: 1 for independent data.
};

struct CosineTest {
  std::vector<SortedPanel> samples;
  GridPanel grid;
  std::span<const double> observed;  // The values of the statistic.
  Statistic statistic;
  MemoryRule memory;
  MonteCarlo monte_carlo;
  Rows<double> variances;  // Receives those of the estimates, widened for their own uncertainty.

  // A series that is alone has the team to itself.
  const Team& team_within(const Team& team) const {
    return observed.size() == 1 && samples[0].values.columns > 1 << 16 ? team : kAlone;
  }

  Index term_count(Index s) const {
    Index count = memory.table.edges.back();
    for (const SortedPanel& sample : samples) count = std::min(count, sample[s].size() / 2);
    return count;
  }
};

struct ShortMemoryResult : RotationResult, TermChoice {
  double slow_share;   // See CosineTerms.
  double pvalue_long;  // NaN unless the p-value is at most 5% and long memory is likely.
};

// The default test. `first_terms`, unless null, receives the terms of series 0.
void short_memory_test(const CosineTest& test, Rows<const double> process, const TermRule& rule,
                       std::span<ShortMemoryResult> results, Matrix* first_terms, const Team& team);

struct LongMemoryResult {
  double pvalue, point_95;
  Index terms;
  double slow_share;
};

// `first`, unless null, receives the prediction for series 0.
void long_memory_test(const CosineTest& test, std::span<LongMemoryResult> results, SlowModes* first,
                      const Team& team);

struct DirectionLaw : TermChoice, SlowModes::Variance {
  double mean_square;
};

// What the terms of series 0 say of each of its `estimates`, under short memory and under long.
std::vector<DirectionLaw> direction_laws(const CosineTest& test, const TermRule& rule);

}  // namespace depgof
