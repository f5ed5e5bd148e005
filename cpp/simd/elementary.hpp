// The routines of elementary.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

struct ElementaryRoutines {
  void (*log)(double* x, Index n);
  void (*exp)(double* x, Index n);
  void (*normal_cdf)(double* x, Index n);
};

}  // namespace depgof::simd
