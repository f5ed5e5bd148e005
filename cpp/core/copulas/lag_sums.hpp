// Weighted sums of lagged pair counts, at a cost that does not depend on the longest lag.
#pragma once

#include <map>

#include "core/base/parallel.hpp"

namespace depgof {

// Exact totals, so that pooling gives the same bits however the panel is cut.
struct LagSums {
  // cells[a * grid + b]: the weight of the pairs whose later point is in bin a, the earlier in b.
  std::vector<Wide> cells;
  // By number of observations, which fixes the centring: row sums plus column sums of the cells.
  std::map<Index, std::vector<Wide>> margins;
};

struct LagWindow : simd::Window {
  double heaviest, total;  // Bounds on the largest weight, and on the sum of the weights.

  Index reach() const { return lag[taps - 1]; }
};

// The sums under each window. `counts` has the number of values in each series.
std::vector<LagSums> lag_sums(Rows<const std::int32_t> ranks, std::span<const std::int64_t> counts,
                              int grid, std::span<const LagWindow> windows, const Team& team);

}  // namespace depgof
