// The kernels of sorting.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

struct SortingKernels {
  void (*bucket_keys)(const double* x, Index n, double centre, double inverse_scale, int half,
                      std::uint32_t* keys);
  void (*settle)(const double* x, Index n, int reach, std::int32_t* moves);
};

}  // namespace depgof::simd
