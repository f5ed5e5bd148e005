// The exact statistics, and the empirical process on a grid.
#pragma once

#include "core/sort.hpp"

namespace depgof {

enum class Statistic { ks, cvm, ad };

struct Metric {
  Statistic statistic;
  int side;          // For KS: +1 looks only above the law, -1 only below, 0 both ways.
  double low, high;  // The range of levels that counts.
};

struct Distance {
  double value;     // KS is the plain D, not yet times the root of the size.
  double location;  // For KS, the observation at which it is reached, and
  double sign;      // the side of the law on which the ECDF then lies.
};

// levels = Phi((values - loc) / scale), with one loc and scale a series.
void normal_levels(Rows<const double> values, Rows<const double> loc_scale, Rows<double> levels,
                   const Team& team);

// Each sample against a continuous law, whose cdf at the sorted values is `levels`. For
// Anderson-Darling, `log_tails` holds log min(level, 1 - level), which rounding would spoil.
// process[s][g] = sqrt(n) (ECDF - nodes[g]).
void one_sample_distances(const SortedPanel& panel, Rows<const double> levels,
                          Rows<const double> log_tails, const Metric& metric,
                          std::span<const double> nodes, std::span<Distance> distances,
                          Rows<double> process, const Team& team);

// The grid of a two-sample test, which follows the pooled sample: one row a series.
struct PooledGrid {
  Rows<double> nodes;    // The first level that the pooled ECDF attains from each target on.
  Rows<double> steps;    // The height of the pooled ECDF's step at that level.
  Rows<double> process;  // sqrt(n m / (n + m)) times the difference of the ECDFs there;
                         // for level 1, where that is zero, at the foot of the step.
};

// Each sample of x against that of y, from their ECDFs at the distinct values.
void two_sample_distances(const SortedPanel& x, const SortedPanel& y, const Metric& metric,
                          std::span<const double> targets, std::span<Distance> distances,
                          const PooledGrid& grid, const Team& team);

}  // namespace depgof
