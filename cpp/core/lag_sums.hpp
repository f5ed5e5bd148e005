// Weighted sums of lagged pair counts, at a cost that does not depend on the longest lag.
#pragma once

#include <map>

#include "core/parallel.hpp"

namespace depgof {

// Exact totals, so that pooling gives the same bits however the panel is cut.
struct LagSums {
  // cells[a * grid + b]: the weight of the pairs whose later point is in bin a, the earlier in b.
  std::vector<Wide> cells;
  // By number of observations, which fixes the centring: row sums plus column sums of the cells.
  std::map<Index, std::vector<Wide>> margins;
};

// `heaviest` and `total` bound the window's largest weight and the sum of its weights.
LagSums lag_sums(Rows<const std::int32_t> ranks, int grid, const simd::Window& window,
                 double heaviest, double total, const Team& team);

}  // namespace depgof
