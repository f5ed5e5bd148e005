// The routines of draws.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

// One row of Helmert's contrasts, which set each sample against all the others. The path of a
// sample is `own` times a fresh one, less `odds` times the sum of the earlier fresh ones, each
// times its `onward`. The last sample needs no fresh path. The correlation of two samples' paths is
// minus the product of their odds.
struct Contrast {
  float own, odds, onward;
};

// A factor B of a covariance, cut into blocks of `draw_rows` rows.
struct DrawPlan {
  const float* factor;  // Block after block, each stored as [depth][draw_rows].
  const int* depth;     // For each block, the columns up to its last nonzero one.
  const float* cvm;     // For each row, its weight in the two quadratic statistics.
  const float* ad;
  const float* first;  // For each row, its entry in the first column.
  int blocks;
  int columns;
  int samples;                // Each has a path of its own.
  const Contrast* contrasts;  // One a sample, if there are several.
  bool two_sided;
  std::uint64_t seed;
  const float* scales;  // Of the columns, unless null.
};

// One value a draw y = B z. A null pointer skips that output.
struct DrawOutput {
  double* top;  // max |y|, or max(0, max y)
  double* cvm;
  double* ad;
  double* norm;            // z'z
  double* rest = nullptr;  // `top` without the first column.
};

// Draws that are each moved along one row of the factor: see core/nulls/far_tail.hpp. The arrays
// with a value a draw fill whole tiles.
struct ForcedDraws {
  const float* directions;   // The factor's rows at unit length, end to end.
  int size;                  // Their number.
  const std::int32_t* rows;  // Never falling. They are numbered on through the samples.
  const float* along;        // The coordinate of z along that row,
  const float* across;       // and the squared length of the rest of z. Null leaves that as drawn.
  float level;
};

// How far each path may move as a whole, and keep every row between its bounds. It is negative
// where the path has already passed one.
struct Room {
  const float *floors, *ceilings;  // One a row.
  double *down, *up;               // One a draw.
};

struct DrawRoutines {
  int draw_rows;
  int draw_tile;  // Draws made at once. Each takes samples * columns + 1 floats of scratch space.
  void (*normals)(std::uint64_t seed, std::uint64_t first, int columns, float* tile);
  void (*draw)(const DrawPlan& plan, std::uint64_t first, Index count, float* scratch,
               const DrawOutput& out);
  // The number of rows at which each path reaches the level.
  void (*count_forced)(const DrawPlan& plan, const ForcedDraws& forced, std::uint64_t first,
                       Index count, float* scratch, std::int32_t* reached);
  void (*find_room)(const DrawPlan& plan, const Room& room, std::uint64_t first, Index count,
                    float* scratch);
};

}  // namespace depgof::simd
