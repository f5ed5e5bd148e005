// Sums of the slowest cosines over the times at which a series is in each bin.
#pragma once

#include "core/long_series.hpp"

namespace depgof {

class CosineSums {
 public:
  static constexpr Index kMostTerms = simd::kBands * simd::kBand;

  // Row b, column k - 1: the sum of cos(pi k (t + 1/2) / n) over the times t whose bin is at most
  // b, for b below `rows` and k up to `count` at least. The team shares out a long series.
  const Matrix& compute(std::span<const std::uint16_t> bins, Index rows, Index count,
                        const Team& team);

 private:
  std::vector<Matrix> sums_;  // One for each stretch of time.
};

}  // namespace depgof
