#include "core/copulas/projections.hpp"

#include <cmath>
#include <numeric>

namespace depgof {

void project_copulas(Rows<const std::int32_t> ranks, const CopulaRequest& request,
                     std::span<const double> weights, Rows<double> found, const Team& team) {
  const Index lags = std::ssize(request.lags), values = request.values();
  for_each_series<std::vector<std::int64_t>>(team, ranks.rows, [&](Index s, auto& storage) {
    storage.assign(lags * values, 0);
    std::vector<std::int32_t> pairs(lags);
    const Rows<std::int64_t> sums{storage.data(), lags, values, values};
    const Rows<const std::int32_t> one{ranks[s].data(), 1, ranks.columns, ranks.stride};
    add_copula_counts(one, one, request, sums, {pairs.data(), 1, lags, lags}, Team{});
    for (Index k = 0; k < lags; ++k) {
      const double sum = std::inner_product(weights.begin(), weights.end(), sums[k].begin(), 0.0);
      found[s][k] = std::ldexp(sum / pairs[k], -request.precision);
    }
  });
}

}  // namespace depgof
