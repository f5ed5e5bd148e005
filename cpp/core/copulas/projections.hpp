// A linear function of each series' own self-copulas, such as a fitted coefficient.
#pragma once

#include "core/copulas/copula.hpp"

namespace depgof {

// Fills found[series][lag] with the sum of the weights times the copula's values. Each series must
// have enough pairs at each lag.
void project_copulas(Rows<const std::int32_t> ranks, const CopulaRequest& request,
                     std::span<const double> weights, Rows<double> found, const Team& team);

}  // namespace depgof
