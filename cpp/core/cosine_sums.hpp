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
  // The sums over one stretch of time, a piece at a time so that its waves stay in the cache.
  class Stretch {
   public:
    void compute(std::span<const std::uint16_t> bins, Index begin, Index end, Matrix& sums);

   private:
    void tabulate(Index length, Index begin, Index size);
    void group(std::span<const std::uint16_t> bins, Index rows);

    std::vector<simd::Waves> waves_;
    std::pair<Index, Index>
        tabulated_{};  // The length and the first time: a panel's series share them.
    std::vector<std::uint16_t> order_;
    std::vector<Index> ends_;
  };

  std::vector<Stretch> workspaces_;
  std::vector<Matrix> sums_;
};

}  // namespace depgof
