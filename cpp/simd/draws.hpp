// The kernels of draws.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

// A factor B of a covariance, cut into blocks of `draw_rows` rows.
struct DrawPlan {
  const float* factor;  // Block after block, each stored as [depth][draw_rows].
  const int* depth;     // For each block, the columns up to its last nonzero one.
  const float* cvm;     // For each row, its weight in the two quadratic statistics.
  const float* ad;
  int blocks;
  int columns;
  bool two_sided;
  std::uint64_t seed;
};

// One value a draw y = B z. A null pointer skips that output.
struct DrawOutput {
  double* top;  // max |y|, or max(0, max y)
  double* cvm;
  double* ad;
  double* norm;  // z'z
};

struct DrawKernels {
  int draw_rows;
  int draw_tile;  // Draws made at once. Scratch space is (columns + 1) * draw_tile floats.
  void (*normals)(std::uint64_t seed, std::uint64_t first, int columns, float* tile);
  void (*draw)(const DrawPlan& plan, std::uint64_t first, Index count, float* scratch,
               const DrawOutput& out);
};

}  // namespace depgof::simd
