// The common families, with one law for each series.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

constexpr Index shape_count(simd::Family family) {
  return family == simd::Family::normal ? 0 : family == simd::Family::johnson ? 2 : 1;
}

struct Laws {
  simd::Family family;
  Rows<const double> parameters;  // The shapes, loc and scale. A stride of zero shares them.

  simd::Law operator[](Index s) const {
    const Index shapes = shape_count(family);
    simd::Law law{family, {}, parameters[s][shapes], parameters[s][shapes + 1]};
    std::copy_n(parameters[s].begin(), shapes, law.shapes);
    return law;
  }
};

// Writes the cdf, and returns the series with a value or a shape too extreme for the routines.
std::vector<Index> law_levels(const Laws& laws, Rows<const double> values, Rows<double> levels,
                              const Team& team);

// log min(level, 1 - level), for sorted values, where that minimum is at most kFarLevel. The other
// entries are left alone. A tail that underflows gets -inf, and its series is returned.
std::vector<Index> law_log_tails(const Laws& laws, Rows<const double> values,
                                 Rows<const double> levels, Rows<double> log_tails,
                                 const Team& team);

// The gradient of the cdf at the quantiles of the levels: a law's row holds
// all the levels for its first parameter, then all for the next.
void law_gradients(const Laws& laws, Rows<const double> levels, Rows<double> gradients,
                   const Team& team);

}  // namespace depgof
