// The p-value of a statistic on Gaussian paths whose variance is itself uncertain.
#pragma once

#include "core/distances/statistic.hpp"
#include "core/nulls/draws.hpp"
#include "core/nulls/quadratic.hpp"
#include "core/spectral/slow_modes.hpp"

namespace depgof {

// A quadratic statistic is the sum of weights[g] path[g]^2, and a supremum the maximum over the
// nodes of positive weight.
class MixtureLaw {
 public:
  void prepare(const ScaleMixture& mixture, std::span<const double> weights,
               const Statistic& statistic, const MonteCarlo& monte_carlo);

  // It may fall short by the share `slack`, which saves the nodes that hardly count.
  double pvalue(double observed, double slack = 0);
  double point_95();  // To a few per cent.

 private:
  void scale_columns(double t);
  double supremum_pvalue(double observed);
  double supremum_point();
  const Tridiagonal& form_at(std::size_t node);
  double quadratic_point();

  Statistic statistic_{};
  MonteCarlo monte_carlo_{};
  std::span<const double> spreads_;
  Matrix columns_, gram_, scaled_, scratch_;
  std::vector<Tridiagonal> forms_;
  std::vector<double> scales_, peaks_;
};

}  // namespace depgof
