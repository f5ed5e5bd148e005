// The chance that a path B z exceeds a level, where plain draws would hardly ever do so.
#pragma once

#include "core/views.hpp"

namespace depgof {

enum class Source { gaussian, sphere };  // z is standard normal, or uniform on the unit sphere.

// Importance sampling of a union of events (Owen, Maximov and Chertkov, 2019): force one node over
// the level, and divide by the number of nodes that are then over it. The relative error is a few
// per cent, however small the chance. Returns its logarithm.
double log_exceedance(Rows<const double> factor, double level, bool two_sided, Source source,
                      std::uint64_t seed);

}  // namespace depgof
