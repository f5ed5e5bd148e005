#include "core/cosine_test.hpp"

#include <cmath>
#include <numeric>

#include "core/algebra.hpp"
#include "core/cosine.hpp"

namespace depgof {
namespace {

struct Workspace {
  CosineTerms cosines;
  TermChooser chooser;
  Rotation rotation;
  Matrix terms, estimates;
};

Rows<const double> unfold(std::span<const double> rows, Index points) {
  return {rows.data(), Index(rows.size()) / points, points, points};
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
  const Index points = grid.weights.columns;
  const double before = slow_variance(work.terms, grid.weights[s]);
  const Rows<const double> gradient = unfold(grid.gradient[s], points);
  multiply(unfold(grid.influence[s], points), work.terms, work.estimates);
  for (Index g = 0; g < points; ++g) {
    for (Index p = 0; p < gradient.rows; ++p) {
      simd::kernels().add_multiple(-gradient[p][g], work.estimates[p], work.terms[g],
                                   work.terms.stride());
    }
  }
  return before > 0 ? std::max(0.0, 1 - slow_variance(work.terms, grid.weights[s]) / before) : 0;
}

CosineTestResult test_series(const CosineTest& test, Index s, Workspace& work) {
  const GridPanel& grid = test.grid;
  const Index points = grid.weights.columns;
  Index count = test.rule.edges.back();
  for (const SortedPanel& sample : test.samples) count = std::min(count, sample[s].size() / 2);
  work.cosines.compute(test.samples, s, grid.nodes[s], count, work.terms);
  const double removed = grid.gradient.columns > 0 ? allow_for_fit(grid, s, work) : 0;

  const TermChoice choice =
      work.chooser.choose(work.terms, unfold(grid.probes[s], points), grid.nodes[s], test.rule);
  const double correction = test.rule.correction + removed * test.rule.fit_correction;
  const double inflation = std::exp(correction * choice.deficit / 2);
  for (Index g = 0; g < points; ++g) {
    double* row = work.terms[g];
    for (Index k = 0; k < choice.terms; ++k) row[k] *= inflation;
  }

  const ObservedProcess observed{test.process[s], grid.weights[s], test.observed[s]};
  return {work.rotation.test(work.terms.first_columns(choice.terms), observed, test.statistic,
                             test.monte_carlo),
          choice, work.cosines.slow_share()};
}

}  // namespace

void run_cosine_test(const CosineTest& test, std::span<CosineTestResult> results,
                     Matrix* first_terms, const Team& team) {
  for_each_series<Workspace>(team, std::ssize(results), [&](Index s, Workspace& work) {
    results[s] = test_series(test, s, work);
    if (first_terms && s == 0) first_terms->assign(work.terms.first_columns(results[s].terms));
  });
}

}  // namespace depgof
