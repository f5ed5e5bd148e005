// Values less the level of their phase, and over its scale. See _inference/seasons/profile.py.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

// The periodic functions of one cycle: the indicators of its slots, or else the cosines and then
// the sines of its harmonics.
struct CycleShape {
  Index slots, harmonics;

  Index functions() const { return slots + 2 * harmonics; }
};

// One row or entry a series. The coefficients are those of a constant, and then of each cycle.
struct Profile {
  Rows<const double> level, scale;
  std::span<const double> least_scale;
  std::span<const double> floor, ceiling;  // Atoms at the ends of the law, where they are finite.
};

// `turns` has a row for each cycle, with the time of each value counted in that cycle. No result
// depends on the other values or series.
void standardise(const Profile& profile, std::span<const CycleShape> cycles,
                 Rows<const double> turns, Rows<const double> values, Rows<double> standard,
                 const Team& team);

}  // namespace depgof
