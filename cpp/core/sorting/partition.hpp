// The first step in sorting a long series: parts that can be sorted on their own, in the cache.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

// Doubles at a constant distance.
struct Strided {
  const double* data;
  Index size, stride;

  double operator[](Index t) const { return data[t * stride]; }
};

// Writes the values and their times part by part, and returns where each part begins. A part is
// in time order, and below the next. A common value has a part to itself, and the last holds NaN.
std::vector<Index> partition(Strided x, double* values, std::int32_t* times, const Team& team);

}  // namespace depgof
