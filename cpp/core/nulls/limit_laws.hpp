// The limit laws of a known covariance, where each series has a grid or a fit of its own.
#pragma once

#include "core/nulls/forms.hpp"

namespace depgof {

// `roughness` times a Brownian bridge, plus the chords between the nodes of a smooth part.
struct KnownCovariance {
  Rows<const double> smooth;  // On equal cells, with its zeros at 0 and 1. It may have no rows.
  double roughness;
};

// One row a series; a stride of zero shares it. The last three are the flat fields of a FitEffect.
struct LimitGrids {
  Rows<const double> nodes, weights, influence, gradient, noise;

  bool shared() const { return nodes.stride == 0 && weights.stride == 0 && noise.stride == 0; }
};

struct LimitTail {
  double pvalue, point_95;
};

// The tails of the sum of `copies` independent weighted integrals of the squared process.
void quadratic_limits(const KnownCovariance& covariance, const LimitGrids& grids, double copies,
                      std::span<const double> observed, std::span<LimitTail> tails,
                      const Team& team);

// The same in two steps, where all series share the first grid: its form, and the tails of that.
Tridiagonal limit_form(const KnownCovariance& covariance, const LimitGrids& grids, double copies);
void form_tails(const Tridiagonal& form, std::span<const double> observed,
                std::span<double> pvalues, const Team& team);

// The eight largest eigenvalues of one such integral, and the sum of the others.
inline constexpr Index kLimitEigenvalues = 9;
void limit_eigenvalues(const KnownCovariance& covariance, const LimitGrids& grids,
                       Rows<double> eigenvalues, const Team& team);

// The tails of the maximum of a Brownian bridge over the nodes, with no fit.
void supremum_limits(const LimitGrids& grids, bool two_sided, std::span<const double> observed,
                     std::span<LimitTail> tails, const Team& team);

}  // namespace depgof
