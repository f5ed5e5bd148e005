// The kernels of algebra.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

struct AlgebraKernels {
  void (*cosine_sums)(const std::uint16_t* bins, Index n, const double* twice_cos,
                      const double* before, const double* start, Index terms, double* sums);
  void (*add_multiple)(double factor, const double* x, double* y, Index n);
  void (*multiply)(const double* a, Index a_row, Index a_column, const double* b, Index b_row,
                   Index rows, Index depth, Index columns, double* c, Index c_row);
  void (*tridiagonalize)(double* a, Index n, Index stride, double* scratch, double* diagonal,
                         double* off);
  void (*characteristic)(const double* diagonal, const double* off, Index n, double* re, double* im,
                         double* exponent, double* crossings);
};

}  // namespace depgof::simd
