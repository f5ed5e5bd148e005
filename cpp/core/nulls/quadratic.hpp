// The law of a quadratic form z' T z in independent standard normals.
#pragma once

#include "core/nulls/forms.hpp"

namespace depgof {

struct Tails {
  double log_sf, log_cdf, pdf;
};

// The smaller tail comes from its own contour integral, so it has full relative accuracy.
template <class Form>
Tails quadratic_tails(const Form& form, double q);

// The value that a form with no negative eigenvalue exceeds with the chance 0.05.
template <class Form>
double quadratic_point_95(const Form& form);

void weighted_chi2(std::span<const double> weights, std::span<const double> points,
                   std::span<Tails> tails, const Team& team);

}  // namespace depgof
