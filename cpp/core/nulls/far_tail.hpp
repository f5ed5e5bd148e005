// The chance that a path B z exceeds a level, where few ordinary draws would do so.
#pragma once

#include "core/nulls/draws.hpp"

namespace depgof {

enum class VectorLaw { gaussian, sphere };  // Of z: standard normal, or uniform on the sphere.

inline constexpr Index kForcedDraws = 1536;

// Importance sampling of a union of events (Owen, Maximov and Chertkov, 2019): force one node over
// the level, and divide by the number of nodes that are then over it. The relative error of
// kForcedDraws is a few per cent, however small the chance. Returns its logarithm. Where the
// sampler compares several samples, it is the chance for any of their paths, and z is standard
// normal.
double log_exceedance(Rows<const double> factor, const Sampler& of_factor, double level,
                      VectorLaw law, Index draws = kForcedDraws);

}  // namespace depgof
