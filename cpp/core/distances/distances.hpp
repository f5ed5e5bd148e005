// One sample against a continuous law: the exact statistics, and the empirical process on a grid.
#pragma once

#include "core/distances/statistic.hpp"
#include "core/sorting/sort.hpp"

namespace depgof {

// `levels` is the law's cdf at the sorted values. Anderson-Darling alone reads `log_tails`, which
// holds log min(level, 1 - level) wherever that minimum is at most kFarLevel.
void one_sample_distances(const SortedPanel& panel, Rows<const double> levels,
                          Rows<const double> log_tails, const Statistic& statistic,
                          std::span<Distance> distances, const Team& team);

// The levels under the continuous law that fits best: each run of equal values at its mid-rank.
void middle_levels(const SortedPanel& panel, Rows<double> levels, const Team& team);

// process[s][g] = sqrt(n) (ECDF - nodes[g])
void empirical_process(const SortedPanel& panel, Rows<const double> levels,
                       std::span<const double> nodes, Rows<double> process, const Team& team);

}  // namespace depgof
