// The routines of pairs.inc.
#pragma once

#include "simd/basics.hpp"

namespace depgof::simd {

inline constexpr Index kScores = 4;

struct alignas(32) ScoreValues {
  double of[kScores];
};

// Sums of products of two series' scores, over so many pairs of values.
struct ScoreProducts {
  ScoreValues rows[kScores];
  Index count;
};

// The partners of time t in another series. Their scores add up to upto[t] - before[t], and their
// number to seen_upto[t] - seen_before[t].
struct Partners {
  const ScoreValues *before, *upto;
  const std::int32_t *seen_before, *seen_upto;
};

// A run of equal values. Its scores move by `slope` with the levels that it covers, and by
// `upper_slope` with their upper end alone.
struct Tie {
  ScoreValues slope, upper_slope;
  Index begin, end;  // Its ranks.
};

struct PairRoutines {
  // Over the times in [begin, end). The series has a value at t if seen[t + 1] exceeds seen[t].
  ScoreProducts (*score_products)(const ScoreValues* scores, const std::int32_t* seen,
                                  const Partners& partners, Index begin, Index end);
  // Adds to parts[part_of[t]] the change in all those products as the value at t raises the levels
  // above it, and counts that value there. The ties go from the highest down.
  void (*add_rank_effects)(const Tie* ties, Index count, const std::int32_t* times,
                           const Partners& partners, const std::int32_t* part_of,
                           ScoreProducts* parts);
};

}  // namespace depgof::simd
