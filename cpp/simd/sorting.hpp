// The routines of sorting.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr Index kWordPad = 17;  // exchange_neighbours reads this far past the end.

struct SortingRoutines {
  bool (*any_nan)(const double* x, Index n);
  void (*keyed_words)(const double* x, int n, double centre, double inverse_scale, int index_bits,
                      std::uint32_t* words);
  void (*exchange_neighbours)(std::uint32_t* words, Index n, int passes);
};

}  // namespace depgof::simd
