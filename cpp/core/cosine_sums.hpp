// Sums of the slowest cosines over the times at which a series is in each bin.
#pragma once

#include "core/long_series.hpp"

namespace depgof {

class CosineSums {
 public:
  static constexpr Index kMostTerms = simd::kBands * simd::kBand;

  // Fills row b, column k - 1 of `sums` with scales[b] times the sum of cos(pi k (t + 1/2) / n)
  // over the times t whose bin is at most b. The team shares out a long series.
  void compute(std::span<const std::uint16_t> bins, std::span<const double> scales, Matrix& sums,
               const Team& team);

 private:
  std::vector<Matrix> later_;  // One for each stretch of time but the first.
};

}  // namespace depgof
