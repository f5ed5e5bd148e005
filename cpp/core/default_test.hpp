// The default test, series by series: cosine terms, the choice of K, and the p-value.
#pragma once

#include <optional>

#include "core/distances.hpp"
#include "core/rotation.hpp"
#include "core/spectrum.hpp"

namespace depgof {

// One row a series; a stride of zero shares it.
struct GridPanel {
  Rows<const double> nodes;
  Rows<const double> weights;    // Zero outside the tested range.
  Rows<const double> probes;     // A few rows of nodes, end to end.
  Rows<const double> influence;  // A fit takes y to y - gradient' influence y. Each has a row of
  Rows<const double> gradient;   // nodes for each fitted parameter, end to end.
};

struct Verdict {
  double pvalue;
  double terms;
  double least_deficit;
  double long_memory;
  double slow_share;
  std::array<double, 3> spread;  // Rotation's traces, or for KS its 95% point and two zeros.
};

// The p-value and the spread, for terms that are ready.
void judge(Rotation& rotation, Rows<const double> terms, std::span<const double> weights,
           const Observation& observed, const Metric& metric, const MonteCarlo& monte_carlo,
           Verdict& verdict);

struct DefaultTest {
  SortedPanel x;
  std::optional<SortedPanel> y;
  GridPanel grid;
  Rows<const double> process;
  std::span<const double> statistics;
  Metric metric;
  SpectrumRule rule;
  MonteCarlo monte_carlo;
};

// If `kept` is not empty, row s receives the terms that judged series s, node by node.
void run_default_test(const DefaultTest& test, std::span<Verdict> verdicts, Rows<double> kept,
                      const Team& team);

}  // namespace depgof
