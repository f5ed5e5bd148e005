// What the tests of seasonal data need: ECDFs with weights, and the look for a line in a spectrum.
#pragma once

#include "core/sorting/sort.hpp"

namespace depgof {

// Row s of `sums` holds, for each of the thresholds of series s, the sum of the rows of `weights`
// over the times whose value is at most that threshold. Each sample has its own weights.
void weighted_sums(std::span<const SortedPanel> samples,
                   std::span<const Rows<const double>> weights, Rows<const double> thresholds,
                   Rows<double> sums, const Team& team);

// For each threshold, the number of pairs of values that share a cell and lie on either side of it.
// Each pair counts for its cell's weight. Over the number of all the pairs, that is the variance of
// the indicator within the cells.
void split_pairs(const SortedPanel& panel, std::span<const std::int64_t> cells,
                 std::span<const double> weights, Rows<const double> thresholds, Rows<double> pairs,
                 const Team& team);

// The mid-ranks of each series in time order, centred and over their number, with 0 in the gaps.
// A series is `uneven` if its Haar coefficients of some scale exceed those of white noise. No other
// can have a season, so most returns need no Fourier transform.
void centred_ranks(const SortedPanel& panel, Rows<double> ranks, std::span<bool> uneven,
                   const Team& team);

// A line counts if it holds the share `least_share` of the variance, and if a spectrum without
// lines would show one as sharp with at most this `chance`.
struct LineRule {
  double least_share, chance;
};

// Each row of `spectra` is the Fourier transform of `length` real values, with real and imaginary
// parts in turn. The result is the number of cycles of its slowest strong line, or 0.
void slowest_lines(Rows<const double> spectra, Index length, LineRule rule,
                   std::span<double> cycles, const Team& team);

}  // namespace depgof
