// The kernels of counting.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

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

struct CountingKernels {
  void (*drop_rank)(std::int32_t* ranks, Index n, std::int32_t dropped);
  void (*pair_cells)(const std::int32_t* a, const std::int32_t* b, Index count, Index n, int grid,
                     int stride, std::int32_t* cells);
  WindowSums<std::uint16_t> window_sums_16;
  WindowSums<std::uint32_t> window_sums_32;
  WindowSums<std::uint64_t> window_sums_64;
  WindowSums<Wide> window_sums_128;
};

}  // namespace depgof::simd
