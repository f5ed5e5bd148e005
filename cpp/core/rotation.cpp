#include "core/rotation.hpp"

#include <array>
#include <cmath>

#include "core/algebra.hpp"
#include "core/draws.hpp"
#include "core/far_tail.hpp"

namespace depgof {
namespace {

constexpr Index kFewExceedances = 50;
constexpr Index kQuantileDraws = 960;

// Of the first three powers of the form without its first row and column.
std::array<double, 3> trailing_traces(const Tridiagonal& form) {
  std::array<double, 3> traces{};
  for (std::size_t k = 1; k < form.diagonal.size(); ++k) {
    const double a = form.diagonal[k], coupling = k > 1 ? form.off[k] * form.off[k] : 0;
    traces[0] += a;
    traces[1] += a * a + 2 * coupling;
    traces[2] += a * a * a + 3 * coupling * (a + form.diagonal[k - 1]);
  }
  return traces;
}

}  // namespace

void Rotation::stack(Rows<const double> terms, const ObservedProcess& observed, bool weighted) {
  const auto process = observed.process, weights = observed.weights;
  columns_.reset(std::ranges::count_if(weights, [](double w) { return w > 0; }), terms.columns + 1);
  double size = 0;
  for (Index g = 0; g < terms.rows; ++g) size += weights[g] * std::abs(process[g]);
  for (Index g = 0, i = 0; g < terms.rows; ++g) {
    if (!(weights[g] > 0)) continue;
    const double root = weighted ? std::sqrt(weights[g]) : 1;
    const double* from = terms[g].data();
    double* row = columns_[i++];
    row[0] = root * (size > 1e-100 ? process[g] : 1);  // A null process has no shape of its own.
    for (Index k = 0; k < terms.columns; ++k) row[k + 1] = root * from[k];
  }
}

void Rotation::reduce(RotationResult& result) {
  gram(columns_, gram_);
  const Index size = gram_.rows();
  form_.diagonal.resize(size);
  form_.off.resize(size);
  scratch_.reset(4, size);
  simd::kernels().tridiagonalize(gram_[0], size, gram_.stride(), scratch_[0], form_.diagonal.data(),
                                 form_.off.data());
  const auto sums = trailing_traces(form_);
  const double count = double(size - 1);
  result.trace = sums[0] / count;
  result.trace_of_square = sums[1] / (count * count);
  result.trace_of_cube = sums[2] / (count * count * count);
}

double Rotation::quadratic_pvalue(double statistic) {
  if (!(statistic > 1e-100)) return 1;
  if (std::isinf(statistic)) return 0;
  // P(a' G a >= statistic) for a unit vector a is P(z' (G / statistic - 1) z >= 0). The reduction
  // has kept the process in the first row, so scaling it touches two entries.
  form_.off[1] *= std::sqrt(statistic / form_.diagonal[0]);
  form_.diagonal[0] = statistic;
  for (double& a : form_.diagonal) a = a / statistic - 1;
  for (double& b : form_.off) b /= statistic;
  return std::exp(quadratic_tails(form_, 0).log_sf);
}

// A one-sided statistic says nothing of the other side, which therefore stays as it is.
void Rotation::scale_to_supremum(double level, bool two_sided) {
  const auto height = [&](Index g) {
    return two_sided ? std::abs(columns_[g][0]) : columns_[g][0];
  };
  Index peak = 0;
  for (Index g = 1; g < columns_.rows(); ++g) {
    if (height(g) > height(peak) + 1e-12) peak = g;
  }
  const double top = height(peak);
  if (!(top > 0)) {
    columns_[peak][0] = level;
    return;
  }
  for (Index g = 0; g < columns_.rows(); ++g) {
    if (height(g) > 0) columns_[g][0] *= level / top;
  }
}

double Rotation::count_exceedances(double level, bool two_sided, const MonteCarlo& monte_carlo) {
  const Sampler sampler(columns_.view(), {}, {}, two_sided, monte_carlo.seed);
  Index over = 0;
  in_chunks(
      monte_carlo.draws,
      [&](Index begin, Index end) {
        top_.resize(end - begin);
        norm_.resize(end - begin);
        sampler.draw(begin, end - begin, {top_.data(), nullptr, nullptr, norm_.data()});
        for (Index i = 0; i < end - begin; ++i)
          over += top_[i] * top_[i] >= level * level * norm_[i];
      },
      1536);
  const double pvalue = double(over + 1) / double(monte_carlo.draws + 1);
  if (over >= kFewExceedances || pvalue > 0.05) return pvalue;
  // The cap keeps the order of p-values across the change of method.
  return std::min(double(kFewExceedances + 1) / double(monte_carlo.draws + 1),
                  std::exp(log_exceedance(columns_.view(), level, two_sided, VectorLaw::sphere,
                                          monte_carlo.seed)));
}

double Rotation::gaussian_point(bool two_sided, std::uint64_t seed) {
  const Rows<const double> terms{columns_[0] + 1, columns_.rows(), columns_.columns() - 1,
                                 columns_.stride()};
  top_.resize(kQuantileDraws);
  Sampler(terms, {}, {}, two_sided, seed)
      .draw(0, kQuantileDraws, {top_.data(), nullptr, nullptr, nullptr});
  const auto point = top_.begin() + kQuantileDraws * 95 / 100;
  std::nth_element(top_.begin(), point, top_.end());
  return *point / std::sqrt(double(terms.columns));
}

// Reversing time flips the odd terms. With the signs fixed, it does not change the draws.
void Rotation::fix_signs() {
  for (Index k = 1; k < columns_.columns(); ++k) {
    double lean = 0;
    for (Index g = 0; g < columns_.rows(); ++g) lean += double(g + 1) * columns_[g][k];
    if (lean >= 0) continue;
    for (Index g = 0; g < columns_.rows(); ++g) columns_[g][k] = -columns_[g][k];
  }
}

RotationResult Rotation::test(Rows<const double> terms, const ObservedProcess& observed,
                              const Statistic& statistic, const MonteCarlo& monte_carlo) {
  RotationResult result;
  stack(terms, observed, !statistic.is_supremum());
  if (columns_.rows() == 0) return result;
  if (!statistic.is_supremum()) {
    reduce(result);
    result.pvalue = quadratic_pvalue(observed.statistic);
    return result;
  }
  const bool two_sided = statistic.side == 0;
  fix_signs();
  result.peak_95 = gaussian_point(two_sided, monte_carlo.seed);
  if (observed.statistic > 0) {
    scale_to_supremum(observed.statistic, two_sided);
    result.pvalue = count_exceedances(observed.statistic, two_sided, monte_carlo);
  }
  return result;
}

}  // namespace depgof
