#include "core/nulls/rotation.hpp"

#include <cmath>

#include "core/base/algebra.hpp"
#include "core/nulls/far_tail.hpp"

namespace depgof {
namespace {

constexpr Index kFewExceedances = 50, kManyExceedances = 1000, kUsualDraws = 10000;
constexpr Index kEnough = 1100;  // So many exceedances, times 1 - p, give p to 3%.
// Where so few of the first draws exceed, one from importance sampling is worth so many others.
constexpr Index kRare = 46, kWorthOfForced = 5;
constexpr Index kFirstDraws = 960, kLaterDraws = 2 * kWholeTiles;

// Past a tenth of the draws the p-value is above 0.1, and known to 3% or better. One above a
// quarter is known so well sooner, which will do unless more draws than usual were asked for.
bool is_settled(Index over, Index drawn, Index draws) {
  if (over >= std::max(kManyExceedances, draws / 10 + 1)) return true;
  return draws <= kUsualDraws && drawn >= kFirstDraws && 4 * over > drawn &&
         over * drawn >= kEnough * (drawn - over);
}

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

// Without the process, these draws are Gaussian paths with the covariance of the terms.
double Rotation::draw_first(const Sampler& sampler) {
  for (auto* values : {&top_, &norm_, &rest_}) values->resize(kFirstDraws);
  sampler.draw(0, kFirstDraws, {top_.data(), nullptr, nullptr, norm_.data(), rest_.data()});
  const auto point = rest_.begin() + kFirstDraws * 95 / 100;
  std::nth_element(rest_.begin(), point, rest_.end());
  return *point / std::sqrt(double(columns_.columns() - 1));
}

double Rotation::count_exceedances(const Sampler& sampler, double level, Index draws) {
  const Index forced_draws =
      std::max(kForcedDraws, draws / kWorthOfForced / kDrawsAtOnce * kDrawsAtOnce);
  const auto forced = [&] {
    return std::exp(
        log_exceedance(columns_.view(), sampler, level, VectorLaw::sphere, forced_draws));
  };
  Index over = 0, drawn = 0;
  for (Index i = 0; drawn < draws && !is_settled(over, drawn, draws); ++i) {
    if (i == kFirstDraws) {
      checkpoint();
      i -= kLaterDraws;
      sampler.draw(drawn, kLaterDraws, {&top_[i], nullptr, nullptr, &norm_[i]});
    }
    over += top_[i] * top_[i] >= level * level * norm_[i];
    if (++drawn == kDrawsAtOnce && over < kRare && draws > 2 * forced_draws) return forced();
  }
  const double pvalue = double(over + 1) / double(drawn + 1);
  // The cap keeps the order of p-values across the change of method.
  const double cap = double(kFewExceedances + 1) / double(draws + 1);
  return over >= kFewExceedances || pvalue > 0.05 ? pvalue : std::min(cap, forced());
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
  const double level = std::max(0.0, observed.statistic);
  fix_signs(columns_, 1);
  scale_to_supremum(level, two_sided);
  const Sampler sampler(columns_.view(), {}, {}, two_sided, monte_carlo.seed);
  result.peak_95 = draw_first(sampler);
  if (level > 0) result.pvalue = count_exceedances(sampler, level, monte_carlo.draws);
  return result;
}

}  // namespace depgof
