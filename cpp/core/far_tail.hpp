// The chance that a path B z exceeds a level, where plain draws would hardly ever do so.
#pragma once

#include "core/views.hpp"

namespace depgof {

enum class VectorLaw { gaussian, sphere };  // Of z: standard normal, or uniform on the sphere.

// Importance sampling of a union of events (Owen, Maximov and Chertkov, 2019): force one node over
// the level, and divide by the number of nodes that are then over it. The relative error is a few
// per cent, however small the chance. Returns its logarithm.
double log_exceedance(Rows<const double> factor, double level, bool two_sided, VectorLaw law,
                      std::uint64_t seed);

}  // namespace depgof
