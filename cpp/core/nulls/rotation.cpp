#include "core/nulls/rotation.hpp"

#include <cmath>

#include "core/base/algebra.hpp"
#include "core/nulls/far_tail.hpp"

namespace depgof {
namespace {

constexpr Index kFewExceedances = 50, kUsualDraws = 10000;
constexpr double kEnough = 1100;  // So many exceedances, times 1 - p, give p to 3%.
// Where so few of the first draws exceed, one from importance sampling is worth so many others.
constexpr Index kRare = 46, kWorthOfForced = 5;
constexpr Index kQuantileDraws = 960;
constexpr double kSpanned = 1e-9;  // The share of a row's square that may be left to rounding.

}  // namespace

void Rotation::stack(Rows<const double> terms, double inflation, const ObservedProcess& observed,
                     const Statistic& statistic) {
  const bool weighted = !statistic.is_supremum();
  const double sign = statistic.side < 0 ? -1 : 1;  // So that a high value rejects.
  const auto process = observed.process, weights = observed.weights;
  const Index own = weighted ? terms.columns : 0, first_term = weighted ? 0 : 1;
  columns_.reshape(std::ranges::count_if(weights, [](double w) { return w > 0; }),
                   terms.columns + 1);
  double size = 0;
  for (Index g = 0; g < terms.rows; ++g) size += weights[g] * std::abs(process[g]);
  for (Index g = 0, i = 0; g < terms.rows; ++g) {
    if (!(weights[g] > 0)) continue;
    const double root = weighted ? std::sqrt(weights[g]) : 1;
    const double* from = terms[g].data();
    double* row = columns_[i++];
    std::fill_n(row + columns_.stride() - simd::kPad, simd::kPad, 0.0);
    row[own] = root * (size > 1e-100 ? sign * process[g] : 1);  // Zero has no shape of its own.
    for (Index k = 0; k < terms.columns; ++k) row[first_term + k] = root * inflation * from[k];
  }
}

void Rotation::reduce(RotationResult& result) {
  lower_gram(columns_, gram_);
  form_.reduce(gram_, scratch_);
  const auto sums = form_.traces(1);
  const double count = double(gram_.rows() - 1);
  result.trace = sums[0] / count;
  result.trace_of_square = sums[1] / (count * count);
  result.trace_of_cube = sums[2] / (count * count * count);
}

double Rotation::quadratic_pvalue(double statistic) {
  if (!(statistic > 1e-100)) return 1;
  if (std::isinf(statistic)) return 0;
  // P(a' G a >= statistic) for a unit vector a is P(z' (G / statistic - 1) z >= 0). The reduction
  // has put the process in the first row, so scaling it touches two entries.
  form_.off[1] *= std::sqrt(statistic / form_.diagonal[0]);
  form_.diagonal[0] = statistic;
  for (double& a : form_.diagonal) a = a / statistic - 1;
  for (double& b : form_.off) b /= statistic;
  return std::exp(quadratic_tails(form_, 0).log_sf);
}

// Only the products of the terms' rows bear on the law. Their Cholesky factor has the same ones,
// and takes half the work in a draw. A row that the earlier ones span adds no column to it.
void Rotation::make_terms_triangular() {
  const Index nodes = columns_.rows(), count = columns_.columns() - 1;
  transpose({columns_[0] + 1, nodes, count, columns_.stride()}, scratch_);
  gram(scratch_, gram_);
  Matrix& upper = scratch_;
  upper.reset(count, nodes);
  for (Index g = 0, rank = 0; g < nodes && rank < count; ++g) {
    const Index from = g / simd::kPad * simd::kPad, width = upper.stride() - from;
    double* row = upper[rank];
    simd::routines().multiply(upper[0] + g, 0, upper.stride(), upper[0] + from, upper.stride(), 1,
                              rank, width, row + from, 0);
    const double rest = gram_[g][g] - row[g];
    const double scale = rest > kSpanned * gram_[g][g] ? 1 / std::sqrt(rest) : 0;
    std::fill(row + from, row + g, 0.0);
    for (Index h = g; h < nodes; ++h) row[h] = scale * (gram_[g][h] - row[h]);
    rank += scale > 0;
  }
  for (Index g = 0; g < nodes; ++g) {
    for (Index k = 0; k < count; ++k) columns_[g][k + 1] = upper[k][g];
  }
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
  // No unit vector takes a node further than the length of its row.
  Index reaching = 0;
  scratch_.reshape(columns_.rows(), columns_.columns());
  for (Index g = 0; g < columns_.rows(); ++g) {
    if (dot(columns_.view()[g], columns_[g]) < 0.999 * level * level) continue;
    std::copy_n(columns_[g], columns_.stride(), scratch_[reaching++]);
  }
  const Rows<const double> factor{scratch_[0], reaching, scratch_.columns(), scratch_.stride()};
  const Sampler sampler(factor, {}, {}, two_sided, monte_carlo.seed);
  const Index forced_draws =
      std::max(kForcedDraws, monte_carlo.draws / kWorthOfForced / kDrawsAtOnce * kDrawsAtOnce);
  const auto forced = [&] {
    return std::exp(log_exceedance(factor, sampler, level, VectorLaw::sphere, forced_draws));
  };
  // A caller who asks for more draws than usual waits for a tenth of them to exceed.
  const Index least = monte_carlo.draws > kUsualDraws ? monte_carlo.draws / 10 + 1 : 1;
  Index over = 0, drawn = 0;
  const auto settled = [&] {
    return over >= least && double(over) * double(drawn) >= kEnough * double(drawn - over);
  };
  while (drawn < monte_carlo.draws && !settled()) {
    checkpoint();
    top_.resize(std::min(kDrawsAtOnce, monte_carlo.draws - drawn));
    norm_.resize(top_.size());
    sampler.draw(drawn, std::ssize(top_), {top_.data(), nullptr, nullptr, norm_.data()});
    for (std::size_t i = 0; i < top_.size(); ++i, ++drawn)
      over += top_[i] * top_[i] >= level * level * norm_[i];
    if (drawn == kDrawsAtOnce && over < kRare && monte_carlo.draws > 2 * forced_draws)
      return forced();
  }
  const double pvalue = double(over + 1) / double(drawn + 1);
  // The cap keeps the order of p-values across the change of method.
  const double cap = double(kFewExceedances + 1) / double(monte_carlo.draws + 1);
  return over >= kFewExceedances || pvalue > 0.05 ? pvalue : std::min(cap, forced());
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

RotationResult Rotation::test(Rows<const double> terms, const ObservedProcess& observed,
                              const Statistic& statistic, const MonteCarlo& monte_carlo,
                              double inflation) {
  RotationResult result;
  stack(terms, inflation, observed, statistic);
  if (columns_.rows() == 0) return result;
  if (!statistic.is_supremum()) {
    reduce(result);
    result.pvalue = quadratic_pvalue(observed.statistic);
    return result;
  }
  const bool two_sided = statistic.side == 0;
  if (3 * terms.columns > 2 * columns_.rows()) {
    make_terms_triangular();
  } else {
    fix_signs(columns_, 1);
  }
  result.peak_95 = gaussian_point(two_sided, monte_carlo.seed);
  if (observed.statistic > 0) {
    scale_to_supremum(observed.statistic, two_sided);
    result.pvalue = count_exceedances(observed.statistic, two_sided, monte_carlo);
  }
  return result;
}

}  // namespace depgof
