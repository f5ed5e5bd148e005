// The routines of counting.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr int kMaxTaps = 16;
inline constexpr int kMaxOrder = 4;
inline constexpr Index kPairBlock = 32;  // Pairs are taken this many at a time, past their end too.
inline constexpr Index kNarrowBytes = 64;  // A flat window may have rows this short.

// The ranks of m pairs, counted from 1. Rank r lies in bin floor((r grid - 1) / m), which for m
// under 2^16 is exactly r slope >> 32. On reading a rank, a routine closes the hole that a departed
// point has left below it.
struct PairedRanks {
  std::uint16_t *early, *late;
  std::uint16_t early_hole, late_hole;
  std::uint16_t slope[3];  // floor((grid 2^32 - 1) / m), from its lowest digit.
};

// Lag weights in difference form: summed `order` times over, the taps give the weights.
struct Window {
  int order = 1;
  int taps = 0;
  Index lag[kMaxTaps] = {};
  std::int64_t step[kMaxTaps] = {};
};

// sums[bins[t]][b] += sum over lags l of weight(l) [bins[t - l] == b], for n times t from `first`.
// `sums` has a row of `width` lanes for each bin, and no bin exceeds `width`. The bins reach back
// before `first` to the window's last tap. `state` has rows of `width` lanes: the running sums of
// each order, which carry a series from one call to the next, and then zeros: two rows for each
// tap, or width + 1 if the rows are narrow.
template <class Lane>
using WindowSums = void (*)(const std::uint16_t* bins, Index n, Index first, const Window& window,
                            Index width, Lane* state, Lane* sums);

struct CountingRoutines {
  void (*pair_cells)(PairedRanks pairs, Index n, std::uint16_t stride, std::uint32_t* cells);
  void (*count_pairs)(PairedRanks pairs, Index n, std::uint16_t grid, std::uint16_t* counts);
  void (*add_weighted)(const std::uint32_t* counts, const double* factors, double factor,
                       double unit, Index n, std::int64_t* sums);
  void (*bin_ranks)(const std::int32_t* ranks, Index length, Index n, int grid,
                    std::uint16_t* bins);
  WindowSums<std::uint16_t> window_sums_16;
  WindowSums<std::uint32_t> window_sums_32;
  WindowSums<std::uint64_t> window_sums_64;
  WindowSums<Wide> window_sums_128;
};

}  // namespace depgof::simd
