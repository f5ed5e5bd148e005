#include "core/slow_modes.hpp"

#include <array>
#include <cmath>

namespace depgof {
namespace {

constexpr double kFlatTerms = 4;  // Term k counts for 1 / (k + kFlatTerms) in finding a mode.

// Raises a positive semi-definite matrix to the power 256, and returns the row that then holds the
// most of its leading eigenvector.
Index leading_row(Matrix& matrix, Matrix& scratch) {
  Index row = 0;
  for (int squarings = 0; squarings <= 8; ++squarings) {
    if (squarings) multiply(matrix.view(), matrix, scratch), std::swap(matrix, scratch);
    for (Index i = 0; i < matrix.rows(); ++i) row = matrix[i][i] > matrix[row][row] ? i : row;
    const double scale = matrix[row][row] > 1e-30 ? 1 / matrix[row][row] : 0;
    for (Index i = 0; i < matrix.rows(); ++i) {
      for (Index j = 0; j < matrix.rows(); ++j) matrix[i][j] *= scale;
    }
  }
  return row;
}

// Even weights give u (1 - u) a mean of 1/6.
bool lies_in_the_tails(std::span<const double> weights, std::span<const double> nodes) {
  double excess = 0;
  for (std::size_t g = 0; g < weights.size(); ++g) {
    const double u = nodes[g % nodes.size()];
    excess += weights[g] * (u * (1 - u) - 0.125);
  }
  return excess < 0;
}

}  // namespace

// mix_ = the mixture of probes with the most variance at low frequencies; slowest_ = its terms.
void SlowModes::find_slowest(const Matrix& terms, Rows<const double> probes) {
  multiply(probes, terms, projected_);
  transpose(projected_.view(), weighted_);
  for (Index k = 0; k < weighted_.rows(); ++k) {
    const double root = 1 / std::sqrt(double(k + 1) + kFlatTerms);
    for (Index j = 0; j < probes.rows; ++j) weighted_[k][j] *= root;
  }
  gram(weighted_, square_);
  const Index row = leading_row(square_, scratch_);
  mix_.assign({square_[row], 1, probes.rows, 0});
  multiply(mix_.view(), projected_, slowest_);
}

// Given its shape, the variance of the mode at frequency zero is a scale over a chi-square.
SlowModes::Variance SlowModes::extrapolate(double independent, const MemoryRule& rule) {
  const Index bands = rule.table.bands_within(slowest_.columns()), shapes = rule.table.shapes();
  const double count = double(rule.table.edges[bands - 1]);
  spectrum_scales(slowest_, rule.table, power_, scales_);
  weights_.resize(shapes);
  log_scales_.resize(shapes);
  posterior_weights(scales_[0], rule.table, bands, log_scales_.data(), weights_.data());

  const double flat = weights_[0] * match_to_independence(scales_[0][0], count, independent);
  const double chance = dot(weights_, rule.doubtful_odds.data()) /
                        (dot(weights_, rule.warning_odds.data()) +
                         rule.warning_independence * rule.warning_odds[0] * flat + 1e-300);
  weights_[0] += rule.independence * flat;
  const double total = std::reduce(weights_.begin(), weights_.end());
  const double mean = dot(weights_, log_scales_.data()) / total;
  for (double& value : log_scales_) value = (value - mean) * (value - mean);
  // The logarithm of a chi-square has about the mean log(count - 1) and the variance below.
  const double variance = dot(weights_, log_scales_.data()) / total + 2 / (count - 1);
  return {mean - std::log(count - 1), rule.shrink * std::sqrt(variance), chance};
}

double SlowModes::variance_along(const Matrix& terms, std::span<const double> probe,
                                 std::span<const double> nodes, const MemoryRule& rule) {
  multiply({probe.data(), 1, std::ssize(probe), 0}, terms, slowest_);
  if (!(dot(slowest_.view()[0], slowest_[0]) > 1e-24)) return 0;
  const Variance variance = extrapolate(bridge_variance(probe, nodes), rule);
  // A log-normal variance moves the 97.5% point of a normal variable by about this much.
  return std::exp(variance.log_mean + rule.lift + 0.62 * variance.log_spread * variance.log_spread);
}

// Regresses the terms on their slowest mode, and leaves the residuals in their place.
SlowModes::Variance SlowModes::take_slowest(Matrix& terms, Index mode, Rows<const double> probes,
                                            std::span<const double> nodes, const FitEffect& fit,
                                            const MemoryRule& rule) {
  find_slowest(terms, probes);
  const auto slowest = slowest_.view()[0];
  const double square = dot(slowest, slowest.data());
  if (!(square > 1e-24)) return {};
  for (Index g = 0; g < terms.rows(); ++g) {
    factor_[g][mode] = dot(slowest, terms[g]) / square;
    simd::kernels().add_multiple(-factor_[g][mode], slowest.data(), terms[g], terms.stride());
  }
  probe_.reset(probes.columns, 1);
  for (Index j = 0; j < probes.rows; ++j) {
    for (Index g = 0; g < probes.columns; ++g) probe_[g][0] += mix_[0][j] * probes[j][g];
  }
  fit.transposed().apply(probe_, scratch_);
  transpose(probe_.view(), scratch_);
  return extrapolate(bridge_variance(scratch_.view()[0], nodes), rule);
}

// The first mode is sought before the fit, where it stands out, and the second after it.
void SlowModes::predict(Matrix& terms, Rows<const double> probes, std::span<const double> nodes,
                        std::span<const double> weights, const FitEffect& fit,
                        const MemoryRule& rule) {
  const Index count = terms.columns(), rest = std::min(count, rule.rest_terms);
  factor_.reset(terms.rows(), kModes + rest);
  std::array<Variance, kModes> modes;
  modes[0] = take_slowest(terms, 0, probes, nodes, {}, rule);
  fit.apply(terms, scratch_);
  fit.apply(factor_, scratch_);
  modes[1] = take_slowest(terms, 1, probes, nodes, fit, rule);

  const double rest_scale = std::sqrt(double(count) / double((count - kModes) * rest));
  for (Index g = 0; g < terms.rows(); ++g) {
    for (Index k = 0; k < rest; ++k) factor_[g][kModes + k] = rest_scale * terms[g][k];
  }
  spreads_.assign(kModes + rest, rule.rest_spread);
  const double lift = lies_in_the_tails(weights, nodes) ? rule.tail_lift : rule.lift;
  double doubtful = 0, total = 1e-300;
  for (Index mode = 0; mode < kModes; ++mode) {
    const double scale = std::exp((modes[mode].log_mean + lift) / 2);
    double size = 0;
    for (Index g = 0; g < terms.rows(); ++g) {
      factor_[g][mode] *= scale;
      size += weights[g] * factor_[g][mode] * factor_[g][mode];
    }
    spreads_[mode] = modes[mode].log_spread;
    size *= std::exp(spreads_[mode]);
    doubtful += size * modes[mode].chance_of_long_memory;
    total += size;
  }
  chance_ = doubtful / total;
  // A fit may remove the first mode. Where that has a clear memory, it reaches the others too.
  if (modes[0].chance_of_long_memory > 0.9)
    chance_ = std::max(chance_, modes[0].chance_of_long_memory);
}

}  // namespace depgof
