// Lagged copulas of ranked series.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

struct CopulaRequest {
  std::span<const std::int64_t> lags;  // Increasing. Lag t pairs early[n] with late[n + t].
  int grid;
  bool bias_correction;
  bool diagonals_only;
  int precision;  // A pair counts for 2^precision.

  // The values of a lag: the whole grid row by row, or the diagonal and then the anti-diagonal.
  Index values() const { return (diagonals_only ? 2 : grid - 1) * Index(grid - 1); }
  // The bias correction divides by floor(n / grid).
  Index fewest_pairs() const { return bias_correction ? grid : 1; }
};

// Adds the counts of all series to sums[lag], in fixed point so that the order of the additions
// cannot matter. Each side of a lag is ranked on its own. pairs[series][lag] receives the number of
// pairs used: zero where there were too few.
void add_copula_counts(Rows<const std::int32_t> early, Rows<const std::int32_t> late,
                       const CopulaRequest& request, Rows<std::int64_t> sums,
                       Rows<std::int32_t> pairs, const Team& team);

// Replaces each sum by the bits of the double sum / totals[lag], which saves a second large array.
void divide_in_place(Rows<std::int64_t> sums, std::span<const double> totals, const Team& team);

}  // namespace depgof
