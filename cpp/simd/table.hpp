// The vector kernels, as a table of function pointers picked for the CPU at import.
//
// kernels.cpp is compiled once for each target, so this header holds plain data only: the linker
// would keep a single copy of an inline function, perhaps one that the CPU cannot run.
#pragma once

#include <cstddef>
#include <cstdint>

namespace depgof {

using Index = std::ptrdiff_t;
using Wide = unsigned __int128;

namespace simd {

inline constexpr Index kPad = 8;           // Rows of doubles are padded to a multiple of this.
inline constexpr Index kStripBytes = 256;  // Strip-mined rows are padded to a multiple of this.
inline constexpr int kMaxTaps = 16;
inline constexpr int kMaxOrder = 4;

// Lag weights in difference form: summed `order` times over, the taps give the weights.
struct Window {
  int order = 1;
  int taps = 0;
  Index lag[kMaxTaps] = {};
  std::int64_t step[kMaxTaps] = {};
};

// sums[bins[t]][b] += sum over lags l of weight(l) [bins[t - l] == b], for n times t from `first`.
// `sums` has width + 1 rows of `width` lanes. The bin `width` marks a missing value, and must fill
// the entries before bins[0] back to the window's last tap. `state` has (order + 2 taps) * width
// lanes, which are zero at the start of a series and carry it from one call to the next.
template <class Lane>
using WindowSums = void (*)(const std::uint16_t* bins, Index n, Index first, const Window& window,
                            Index width, Lane* state, Lane* sums);

// A factor B of a covariance, cut into blocks of `Table::draw_rows` rows.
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

struct Table {
  const char* name;
  int draw_rows;
  int draw_tile;  // Draws made at once. Scratch space is (columns + 1) * draw_tile floats.

  // sorting.inc
  void (*bucket_keys)(const double* x, Index n, double centre, double inverse_scale, int half,
                      std::uint32_t* keys);
  void (*settle)(const double* x, Index n, int reach, std::int32_t* moves);

  // counting.inc
  void (*drop_rank)(std::int32_t* ranks, Index n, std::int32_t dropped);
  void (*pair_cells)(const std::int32_t* a, const std::int32_t* b, Index count, Index n, int grid,
                     int stride, std::int32_t* cells);
  WindowSums<std::uint16_t> window_sums_16;
  WindowSums<std::uint32_t> window_sums_32;
  WindowSums<std::uint64_t> window_sums_64;
  WindowSums<Wide> window_sums_128;

  // algebra.inc
  void (*cosine_sums)(const std::uint16_t* bins, Index n, const double* twice_cos,
                      const double* before, const double* start, Index terms, double* sums);
  void (*add_multiple)(double factor, const double* x, double* y, Index n);
  void (*multiply)(const double* a, Index a_row, Index a_column, const double* b, Index b_row,
                   Index rows, Index depth, Index columns, double* c, Index c_row);
  void (*tridiagonalize)(double* a, Index n, Index stride, double* scratch, double* diagonal,
                         double* off);
  void (*characteristic)(const double* diagonal, const double* off, Index n, double* re, double* im,
                         double* exponent, double* crossings);

  // elementary.inc
  void (*log)(double* x, Index n);
  void (*exp)(double* x, Index n);
  void (*normal_cdf)(double* x, Index n);

  // draws.inc
  void (*normals)(std::uint64_t seed, std::uint64_t first, int columns, float* tile);
  void (*draw)(const DrawPlan& plan, std::uint64_t first, Index count, float* scratch,
               const DrawOutput& out);
};

}  // namespace simd
}  // namespace depgof
