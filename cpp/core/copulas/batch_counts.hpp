// The counts of a lagged copula in batches of time, from which its standard errors are measured.
#pragma once

#include "core/copulas/copula.hpp"

namespace depgof {

struct BatchRequest {
  CopulaRequest copula;
  // For each side and each time, whether any series of the whole panel has a value. Each batch
  // takes an equal share of the times at which a pair may start, so all blocks have the same ones.
  std::span<const bool> early_present, late_present;
  // Node i * (grid + 1) + j counts the pairs within the first i early and the first j late bins.
  std::span<const std::int64_t> nodes;
  Index batches;
};

// Fills counts[lag * batches + batch][node] with the sum over the series. The pairs and their bins
// are those of add_copula_counts.
void count_in_batches(Rows<const std::int32_t> early, Rows<const std::int32_t> late,
                      const BatchRequest& request, Rows<std::int64_t> counts, const Team& team);

}  // namespace depgof
