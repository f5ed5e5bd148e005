// A sort in linear time, for as many values as fit in the cache.
#pragma once

#include "core/base/views.hpp"

namespace depgof {

// Buckets follow the data's own centre and spread, so that most hold one value or none. What moves
// is a 32-bit word for each value: a rough key, then its index. Vector passes order the words of
// each bucket, and the values themselves settle the few cases that remain.
class BucketSorter {
 public:
  static constexpr Index kLongest = (1 << 16) - 1;

  // Writes values[i] = x[order[i]] in order; equal values keep theirs. x has no NaN.
  void sort(std::span<const double> x, double* values, std::int32_t* order);

 private:
  void distribute(Index n, int shift);
  Index sort_bucket(Index bucket, std::uint32_t mask, std::span<const double> x, double* values,
                    std::int32_t* order);

  AlignedVector<std::uint32_t> words_, staged_;
  std::vector<std::uint16_t> starts_;
  std::vector<std::pair<double, std::int32_t>> pairs_;
};

}  // namespace depgof
