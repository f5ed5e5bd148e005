#include "core/nulls/conditional_draws.hpp"

#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

Index longest_column(Rows<const double> factor) {
  std::vector<double> squares(factor.columns);
  for (Index g = 0; g < factor.rows; ++g) {
    for (Index k = 0; k < factor.columns; ++k) squares[k] += factor[g][k] * factor[g][k];
  }
  return std::ranges::max_element(squares) - squares.begin();
}

// An entry of zero would leave its node no interval, and a tiny one changes nothing.
double as_divisor(double entry, double level) {
  return std::abs(entry) > 1e-8 * level ? entry : 1e-8 * level;
}

// The result is padded to whole blocks of rows.
Matrix over_column(Rows<const double> factor, Index column, double level) {
  Matrix ratios;
  ratios.reset(round_up(factor.rows, simd::routines().draw_rows), factor.columns);
  for (Index g = 0; g < factor.rows; ++g) {
    const double inverse = 1 / as_divisor(factor[g][column], level);
    for (Index k = 0; k < factor.columns; ++k) ratios[g][k] = inverse * factor[g][k];
    ratios[g][column] = 0;
  }
  return ratios;
}

}  // namespace

ConditionalDraws::ConditionalDraws(Rows<const double> factor, double level, bool two_sided,
                                   std::uint64_t seed)
    : free_column_(longest_column(factor)),
      sampler_(over_column(factor, free_column_, level).view(), {}, {}, two_sided, seed),
      floors_(round_up(factor.rows, simd::routines().draw_rows), -INFINITY),
      ceilings_(floors_.size(), INFINITY) {
  for (Index g = 0; g < factor.rows; ++g) {
    const double bound = level / as_divisor(factor[g][free_column_], level);
    if (two_sided || bound > 0) ceilings_[g] = float(std::abs(bound));
    if (two_sided || bound < 0) floors_[g] = -float(std::abs(bound));
  }
}

std::span<const double> ConditionalDraws::chances(std::span<const double> scales,
                                                  std::uint64_t first, Index count) {
  ends_.resize(2 * count);
  double *down = ends_.data(), *up = down + count;
  sampler_.scale_columns(scales);
  sampler_.find_room({floors_.data(), ceilings_.data(), down, up}, first, count);
  const double inverse = 1 / scales[free_column_];
  for (double& end : ends_) end = std::clamp(-end * inverse, -40.0, 40.0);
  simd::routines().normal_cdf(ends_.data(), 2 * count);
  for (Index i = 0; i < count; ++i) down[i] = std::min(1.0, down[i] + up[i]);
  return {down, std::size_t(count)};
}

}  // namespace depgof
