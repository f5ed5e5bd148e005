#include "core/spectral/slow_modes.hpp"

#include <array>
#include <cmath>

namespace depgof {
namespace {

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

// The lower triangle becomes a factor of the positive semi-definite matrix, and the rest zero.
void cholesky(Matrix& matrix) {
  const double tiny = 1e-12 * matrix[0][0];
  for (Index j = 0; j < matrix.rows(); ++j) {
    const auto done = matrix.first_columns(j)[j];
    const double pivot = matrix[j][j] - dot(done, done.data());
    const double inverse = pivot > tiny ? 1 / std::sqrt(pivot) : 0;
    for (Index i = j; i < matrix.rows(); ++i)
      matrix[i][j] = (matrix[i][j] - dot(done, matrix[i])) * inverse;
    for (Index i = 0; i < j; ++i) matrix[i][j] = 0;
  }
}

// Whether the weights lie mostly near the levels 0 and 1. Even ones give u (1 - u) a mean of 1/6.
bool lies_in_the_tails(std::span<const double> weights, std::span<const double> nodes) {
  if (nodes.empty()) return false;
  double excess = 0;
  for (std::size_t g = 0; g < weights.size(); ++g) {
    const double u = nodes[g % nodes.size()];
    excess += weights[g] * (u * (1 - u) - 0.125);
  }
  return excess < 0;
}

}  // namespace

// mix_ = the mixture of probes with the most variance at low frequencies; by_copy_ = its terms.
void SlowModes::find_slowest(const Matrix& terms, Rows<const double> probes,
                             const MemoryRule& rule) {
  multiply_blocks(probes, terms, projected_);
  const Index count = terms.columns(), copies = projected_.rows() / probes.rows;
  while (std::ssize(emphasis_) < count)
    emphasis_.push_back(1 / (double(emphasis_.size() + 1) + rule.flat_terms));
  square_.reset(probes.rows, probes.rows);
  weighted_.resize(count);
  for (Index first = 0; first < copies * probes.rows; first += probes.rows) {
    for (Index i = 0; i < probes.rows; ++i) {
      std::ranges::transform(projected_.view()[first + i], emphasis_, weighted_.begin(),
                             std::multiplies{});
      for (Index j = 0; j <= i; ++j)
        square_[j][i] = square_[i][j] += dot(weighted_, projected_[first + j]);
    }
  }
  const Index row = leading_row(square_, scratch_);
  mix_.assign({square_[row], 1, probes.rows, 0});
  multiply_blocks(mix_.view(), projected_, by_copy_);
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

SlowModes::Variance SlowModes::along(const Process& process, std::span<const double> direction,
                                     const MemoryRule& rule) {
  multiply(unfold(direction, std::ssize(direction)), process.terms, slowest_);
  if (!(dot(slowest_.view()[0], slowest_[0]) > 1e-24)) return {-INFINITY, 0, 0};
  return extrapolate(process.independence.variance(direction), rule);
}

// Regresses the terms on their slowest mode, and leaves the residuals in their place. The
// copies that several samples give share the mode and its spectrum.
SlowModes::Variance SlowModes::take_slowest(Process& process, Index mode, const FitEffect& fit,
                                            const MemoryRule& rule) {
  Matrix& terms = process.terms;
  const Rows<const double> probes = process.modes;
  find_slowest(terms, probes, rule);
  const Index copies = by_copy_.rows(), count = terms.columns(), size = probes.columns;
  square_.reset(copies, copies);
  for (Index p = 0; p < copies; ++p) {
    for (Index q = 0; q < copies; ++q) square_[p][q] = dot(by_copy_.view()[p], by_copy_[q]);
  }
  double square = 0, fourth = 0;
  for (Index p = 0; p < copies; ++p)
    square += square_[p][p], fourth += dot(square_.view()[p], square_[p]);
  if (!(square > 1e-24)) return {};
  cholesky(square_);  // Of the mode's covariance between the copies.
  const double unit = std::sqrt(double(copies) / square);
  for (Index g = 0; g < size; ++g) {
    double loading = 0;
    for (Index p = 0; p < copies; ++p)
      loading += dot(by_copy_.view()[p], terms[p * size + g]) / square;
    for (Index p = 0; p < copies; ++p) {
      simd::routines().add_multiple(-loading, by_copy_[p], terms[p * size + g], terms.stride());
      for (Index q = 0; q <= p; ++q)
        factor_[p * size + g][mode * copies + q] = loading * unit * square_[p][q];
    }
  }
  slowest_.reset(1, count);
  double* sizes = slowest_[0];
  for (Index p = 0; p < copies; ++p) {
    for (Index k = 0; k < count; ++k) sizes[k] += by_copy_[p][k] * by_copy_[p][k];
  }
  for (Index k = 0; k < count; ++k) sizes[k] = std::sqrt(sizes[k] / double(copies));
  scratch_.assign(probes);
  multiply(mix_.view(), scratch_, square_);
  if (fit.gradient.rows > 0) {
    transpose(square_.view(), probe_);
    fit.transposed().apply(probe_, scratch_);
    transpose(probe_.view(), square_);
  }
  Variance variance = extrapolate(process.independence.variance(square_.view()[0]), rule);
  variance.log_spread *= std::sqrt(fourth) / square;  // Independent copies each tell of it.
  return variance;
}

// The first mode is sought before the fit, where it stands out, and the second after it.
Prediction SlowModes::predict(Process& process, const MemoryRule& rule) {
  Matrix& terms = process.terms;
  if (process.slower_half < terms.columns()) {  // The candidate spectra are for low frequencies.
    scratch_.assign(terms.first_columns(process.slower_half));
    std::swap(scratch_, terms);
  }
  const FitEffect& fit = process.fit;
  const std::span<const double> weights = process.weights;
  const Index count = terms.columns(), rest = std::min(count, rule.rest_terms);
  const Index copies = terms.rows() / process.modes.columns, slow = kSlowModes * copies;
  factor_.reset(terms.rows(), slow + rest);
  std::array<Variance, kSlowModes> modes;
  modes[0] = take_slowest(process, 0, {}, rule);
  fit.apply(terms, scratch_);
  fit.apply(factor_, scratch_);
  modes[1] = take_slowest(process, 1, fit, rule);

  const double rest_scale = std::sqrt(double(count) / double((count - kSlowModes) * rest));
  for (Index g = 0; g < terms.rows(); ++g) {
    for (Index k = 0; k < rest; ++k) factor_[g][slow + k] = rest_scale * terms[g][k];
  }
  process.half.apply(factor_, scratch_);
  spreads_.assign(slow + rest, rule.rest_spread);
  const double lift =
      lies_in_the_tails(weights, process.independence.nodes) ? rule.tail_lift : rule.lift;
  double doubtful = 0, total = 1e-300;
  for (Index column = 0; column < slow; ++column) {
    const Variance& mode = modes[column / copies];
    const double scale = std::exp((mode.log_mean + lift) / 2);
    double size = 0;
    for (Index g = 0; g < terms.rows(); ++g) {
      factor_[g][column] *= scale;
      size += weights[g] * factor_[g][column] * factor_[g][column];
    }
    spreads_[column] = mode.log_spread;
    size *= std::exp(mode.log_spread);
    doubtful += size * mode.chance_of_long_memory;
    total += size;
  }
  double chance = doubtful / total;
  // A fit may remove the first mode. Where that has a clear memory, it reaches the others too.
  if (const double first = modes[0].chance_of_long_memory; first > rule.clear_memory)
    chance = std::max(chance, first);
  double evenness = 0;
  for (Index g = 0, last = process.modes.columns - 1; g <= last; ++g)
    evenness += factor_[g][0] * factor_[last - g][0];
  return {{factor_.view(), spreads_}, chance, evenness < 0};
}

}  // namespace depgof
