// Whittle's likelihood of candidate spectra, from the squares of cosine terms.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// The candidates, relative to the variance of the process itself. Shape 0 is flat.
struct SpectrumTable {
  std::span<const std::int64_t> edges;  // Band b ends at term edges[b].
  Rows<const double> inverse;           // [band][shape]: 1 / spectrum
  Rows<const double> log_prior;         // [band][shape]: less half the log-determinant up to there
  std::span<const double> prior;        // [shape]: the log prior itself

  Index shapes() const { return inverse.columns; }
  Index most_terms() const { return edges.back(); }
  Index bands_within(Index terms) const {
    return std::ranges::upper_bound(edges, terms) - edges.begin();
  }
};

// scales[j][shape] = the sum over the terms of row j of their squares, each over its spectrum.
void spectrum_scales(const Matrix& terms, const SpectrumTable& table, Matrix& power,
                     Matrix& scales);

// The posterior of each shape, up to a factor, for one row of scales. `log_scales` receives their
// logarithms, and may be `weights` itself. The scales may be the mean over several `copies`
// of a process.
void posterior_weights(const double* scales, const SpectrumTable& table, Index bands,
                       double* log_scales, double* weights, double copies = 1);

// From 1, where the mean square of `count` terms is the variance of independent data, down to 0.
double match_to_independence(double sum_of_squares, double count, double variance);

}  // namespace depgof
