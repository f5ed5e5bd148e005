// Sums of the slowest cosines over the times at which a series is in each bin.
#pragma once

#include "core/base/long_series.hpp"

namespace depgof {

// The times of a series' values, from the lowest value up.
struct RankedTimes {
  std::span<const std::int32_t> times;
  std::vector<Index> cuts;  // The number of values up to the end of each bin. The last has all.
  Index length;             // Of the clock, which may have times without a value.

  Index size() const { return std::ssize(times); }
};

class CosineSums {
 public:
  static constexpr Index kMostTerms = simd::kBands * simd::kBand;

  // Fills row b, column k - 1 of `sums` with scales[b] times the sum of cos(pi k (t + 1/2) /
  // length) over the times t whose bin is at most b. Only the last bin may lack a row. The team
  // shares out a long series.
  void compute(const RankedTimes& series, std::span<const double> scales, Matrix& sums,
               const Team& team);

 private:
  void fill_bins(const RankedTimes& series, const Team& team);

  std::vector<std::uint16_t> bins_;  // By time.
  std::vector<Matrix> later_;        // One for each stretch of time but the first.
};

}  // namespace depgof
