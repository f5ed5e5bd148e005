// The kernels of counting.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr int kMaxTaps = 16;
inline constexpr int kMaxOrder = 4;
inline constexpr Index kRankPad = 32;  // drop_rank and pair_cells round n up to a multiple of this.
inline constexpr Index kNarrowBytes = 64;  // A flat window may have rows this short.

// Lag weights in difference form: summed `order` times over, the taps give the weights.
struct Window {
  int order = 1;
  int taps = 0;
  Index lag[kMaxTaps] = {};
  std::int64_t step[kMaxTaps] = {};
};

// sums[bins[t]][b] += sum over lags l of weight(l) [bins[t - l] == b], for n times t from `first`.
// `sums` has a row of `width` lanes for each bin, and no bin exceeds `width`. The bins reach back
// before `first` to the window's last tap. `state` has (order + 2 taps) * width lanes: the running
// sums of each order, which carry a series from one call to the next, and then zeros.
template <class Lane>
using WindowSums = void (*)(const std::uint16_t* bins, Index n, Index first, const Window& window,
                            Index width, Lane* state, Lane* sums);

struct CountingKernels {
  void (*drop_rank)(std::uint16_t* ranks, Index n, std::uint16_t dropped);
  void (*pair_cells)(const std::uint16_t* a, const std::uint16_t* b, Index n, std::uint64_t slope,
                     std::uint16_t stride, std::uint32_t* cells);
  void (*bin_ranks)(const std::int32_t* ranks, Index length, Index n, int grid,
                    std::uint16_t* bins);
  WindowSums<std::uint16_t> window_sums_16;
  WindowSums<std::uint32_t> window_sums_32;
  WindowSums<std::uint64_t> window_sums_64;
  WindowSums<Wide> window_sums_128;
};

}  // namespace depgof::simd
