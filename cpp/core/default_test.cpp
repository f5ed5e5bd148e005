#include "core/default_test.hpp"

#include <cmath>
#include <numeric>

#include "core/algebra.hpp"
#include "core/cosine.hpp"

namespace depgof {
namespace {

struct Workspace {
  CosineTerms cosines;
  SpectrumJudge spectrum;
  Rotation rotation;
  Matrix terms, estimates;
};

Rows<const double> unfold(std::span<const double> rows, Index nodes) {
  return {rows.data(), Index(rows.size()) / nodes, nodes, nodes};
}

// The weighted sum of squares of the slowest terms.
double slow_variance(const Matrix& terms, std::span<const double> weights) {
  double total = 0;
  for (Index g = 0; g < terms.rows(); ++g) {
    total += weights[g] * std::inner_product(terms[g], terms[g] + simd::kPad, terms[g], 0.0);
  }
  return total;
}

// Projects the fit out of the terms, and returns the share of their variance that goes with it.
double allow_for_fit(const GridPanel& grid, Index s, Workspace& work) {
  const Index nodes = grid.nodes.columns;
  const double before = slow_variance(work.terms, grid.weights[s]);
  const Rows<const double> gradient = unfold(grid.gradient[s], nodes);
  multiply(unfold(grid.influence[s], nodes), work.terms, work.estimates);
  for (Index g = 0; g < nodes; ++g) {
    for (Index p = 0; p < gradient.rows; ++p) {
      simd::kernels().add_multiple(-gradient[p][g], work.estimates[p], work.terms[g],
                                   work.terms.stride());
    }
  }
  return before > 0 ? std::max(0.0, 1 - slow_variance(work.terms, grid.weights[s]) / before) : 0;
}

Verdict test_series(const DefaultTest& test, Index s, Workspace& work) {
  const GridPanel& grid = test.grid;
  const Index nodes = grid.nodes.columns;
  const Sample x = test.x[s];
  const Index shortest = test.y ? std::min(x.size(), (*test.y)[s].size()) : x.size();
  const Index count = std::min<Index>(shortest / 2, test.rule.edges.back());
  if (test.y) {
    work.cosines.compute(x, (*test.y)[s], grid.nodes[s], count, work.terms);
  } else {
    work.cosines.compute(x, grid.nodes[s], count, work.terms);
  }
  const double removed = grid.gradient.columns > 0 ? allow_for_fit(grid, s, work) : 0;

  const Choice choice =
      work.spectrum.choose(work.terms, unfold(grid.probes[s], nodes), grid.nodes[s], test.rule);
  const double correction = test.rule.correction + removed * test.rule.fit_correction;
  const double inflation = std::exp(correction * choice.deficit / 2);
  for (Index g = 0; g < nodes; ++g) {
    double* row = work.terms[g];
    for (Index k = 0; k < choice.terms; ++k) row[k] *= inflation;
  }

  Verdict verdict{
      0, double(choice.terms), choice.least_deficit, choice.long_memory, work.cosines.slow_share(),
      {}};
  judge(work.rotation, {work.terms[0], nodes, choice.terms, work.terms.stride()}, grid.weights[s],
        {test.process[s], test.statistics[s]}, test.metric, test.monte_carlo, verdict);
  return verdict;
}

}  // namespace

void judge(Rotation& rotation, Rows<const double> terms, std::span<const double> weights,
           const Observation& observed, const Metric& metric, const MonteCarlo& monte_carlo,
           Verdict& verdict) {
  verdict.pvalue = metric.statistic == Statistic::ks
                       ? rotation.supremum(terms, weights, observed, metric.side == 0, monte_carlo,
                                           verdict.spread[0])
                       : rotation.quadratic(terms, weights, observed, verdict.spread);
}

void run_default_test(const DefaultTest& test, std::span<Verdict> verdicts, Rows<double> kept,
                      const Team& team) {
  for_each_series<Workspace>(team, Index(verdicts.size()), [&](Index s, Workspace& work) {
    verdicts[s] = test_series(test, s, work);
    if (kept.rows == 0) return;
    const Index terms = Index(verdicts[s].terms);
    for (Index g = 0; g < work.terms.rows(); ++g) {
      std::copy_n(work.terms[g], terms, &kept[s][g * terms]);
    }
  });
}

}  // namespace depgof
