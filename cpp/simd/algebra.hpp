// The routines of algebra.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr int kTileRows = 6;  // Of a product, made at once.

struct AlgebraRoutines {
  double (*dot)(const double* x, const double* y, Index n);
  double (*largest)(const double* x, Index n);
  Index (*count_up_to)(const double* x, Index n, double bound);
  void (*add_multiple)(double factor, const double* x, double* y, Index n);
  void (*multiply)(const double* a, Index a_row, Index a_column, const double* b, Index b_row,
                   Index rows, Index depth, Index columns, double* c, Index c_row);
  void (*tridiagonalize)(double* a, Index n, Index stride, double* scratch, double* diagonal,
                         double* off);
};

}  // namespace depgof::simd
