#include "core/default_test.hpp"

#include <cmath>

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

void allow_for_fit(Rows<const double> influence, Rows<const double> gradient, Workspace& work) {
  multiply(influence, work.terms, work.estimates);
  const Index count = work.terms.columns();
  for (Index g = 0; g < work.terms.rows(); ++g) {
    double* row = work.terms[g];
    for (Index p = 0; p < gradient.rows; ++p) {
      const double* estimate = work.estimates[p];
      const double slope = gradient[p][g];
      for (Index k = 0; k < count; ++k) row[k] -= slope * estimate[k];
    }
  }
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
  if (grid.gradient.columns > 0) {
    allow_for_fit(unfold(grid.influence[s], nodes), unfold(grid.gradient[s], nodes), work);
  }

  const Choice choice = work.spectrum.choose(work.terms, unfold(grid.probes[s], nodes), test.rule);
  const double inflation = std::exp(test.rule.correction * choice.deficit / 2);
  for (Index g = 0; g < nodes; ++g) {
    double* row = work.terms[g];
    for (Index k = 0; k < choice.terms; ++k) row[k] *= inflation;
  }

  Verdict verdict{
      0, double(choice.terms), choice.deficit, choice.long_memory, work.cosines.slow_share(), {}};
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
