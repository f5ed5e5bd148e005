// Samples against each other: the exact statistics, and their processes on a grid.
#pragma once

#include "core/distances/statistic.hpp"
#include "core/sorting/sort.hpp"

namespace depgof {

// Each sample is compared with all the others together, and has a process of its own. Of two
// samples the second's mirrors the first's, and is left out.
constexpr Index process_count(Index samples) { return samples == 2 ? 1 : samples; }

// The grid follows the pooled sample. One row a series.
struct PooledGrid {
  Rows<double> nodes;    // The first level that the pooled ECDF attains from each target on.
  Rows<double> steps;    // The height of the pooled ECDF's step at that level.
  Rows<double> process;  // Process after process: for n values against m, sqrt(n m / (n + m)) times
                         // the difference of the ECDFs. Level 1 takes it at the foot of the step.
};

// From the ECDFs at the distinct values. CvM and AD are the sum over the samples of n_i times the
// integral of (ECDF_i - pooled ECDF)^2. KS is the peak of the processes times sqrt(sum 1 / n_i).
void pooled_distances(std::span<const SortedPanel> samples, const Statistic& statistic,
                      std::span<const double> targets, std::span<Distance> distances,
                      const PooledGrid& grid, const Team& team);

// The nodes and the steps of a PooledGrid for a single sample.
void attained_levels(const SortedPanel& panel, std::span<const double> targets, Rows<double> nodes,
                     Rows<double> steps);

}  // namespace depgof
