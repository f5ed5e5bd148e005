#include "core/spectral/whittle.hpp"

#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {

void spectrum_scales(const Matrix& terms, const SpectrumTable& table, Matrix& power,
                     Matrix& scales) {
  const Index bands = table.bands_within(terms.columns());
  power.reset(terms.rows(), bands);
  for (Index j = 0; j < terms.rows(); ++j) {
    for (Index b = 0, k = 0; b < bands; ++b) {
      double sum = 0;
      for (; k < table.edges[b]; ++k) sum += terms[j][k] * terms[j][k];
      power[j][b] = sum;
    }
  }
  scales.reshape(terms.rows(), table.shapes());
  simd::routines().multiply(power[0], power.stride(), 1, table.inverse.data, table.inverse.stride,
                            terms.rows(), bands, table.shapes(), scales[0], scales.stride());
}

void posterior_weights(const double* scales, const SpectrumTable& table, Index bands,
                       double* log_scales, double* weights, double copies) {
  const Index shapes = table.shapes();
  const double count = double(table.edges[bands - 1]);
  const double* prior = table.log_prior[bands - 1].data();
  std::copy_n(scales, shapes, log_scales);
  simd::routines().log(log_scales, shapes);
  for (Index m = 0; m < shapes; ++m) weights[m] = prior[m] - count / 2 * log_scales[m];
  if (copies != 1) {
    for (Index m = 0; m < shapes; ++m) weights[m] += (copies - 1) * (weights[m] - table.prior[m]);
  }
  const double top = simd::routines().largest(weights, shapes);
  for (Index m = 0; m < shapes; ++m) weights[m] -= top;
  simd::routines().exp(weights, shapes);
}

double match_to_independence(double sum_of_squares, double count, double variance) {
  if (!(variance > 0)) return 0;
  const double excess = std::log(sum_of_squares / count / variance);
  return std::exp(-count / 4 * excess * excess);
}

}  // namespace depgof
