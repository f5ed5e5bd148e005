// The routines of cosine.inc.
//
// The terms go in bands of 32 frequencies, k = c - b and k = c + b around a centre c. The sums of
// cos(c x) cos(b x) and of sin(c x) sin(b x) give both, so each product serves a term in full.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr Index kBand = 32, kBands = 8, kOffsets = kBand / 2;
inline constexpr Index kFrequencies = kOffsets + kBands;  // The offsets b, then the centres c.

// An order of times has this many more, to be fetched early.
inline constexpr Index kWavesAhead = 14;

// At one time.
struct alignas(64) Waves {
  double cos[kFrequencies], sin[kFrequencies];
};

struct CosineRoutines {
  // waves[t] = waves[t - 1] turned by `turn`, for t in [1, n).
  void (*turn_waves)(const Waves& turn, Waves* waves, Index n);
  // sums[g][k - 1] = scales[g] times the sum of cos(k x) over the times order[0], ...,
  // order[ends[g] - 1], plus its former value if `add`.
  void (*cosine_sums)(const Waves* waves, const std::uint16_t* order, const Index* ends,
                      const double* scales, Index rows, Index width, bool add, double* sums);
};

}  // namespace depgof::simd
