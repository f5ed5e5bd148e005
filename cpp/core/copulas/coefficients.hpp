// The coefficients of lagged copulas, and their errors through time.
//
// Coefficient (j, k) of a band of lags is the mean of score j of the early series, times score k of
// the late series that many steps on. Running sums make its cost independent of the band's width.
#pragma once

#include "core/copulas/scores.hpp"

namespace depgof {

struct LaggedSeries {
  SortedPanel early, late;
  Rows<const std::int64_t> bands;  // The first and the last lag of each, in order.
  ScoreKind kind;
  // The two are one series. Its scores add up to zero, so the pairs nearer than the first band
  // bias all the others. That bias is taken out.
  bool within;
};

// One row a series.
struct Coefficients {
  Rows<double> means;        // [band][j][k]. Zero for a band that has no pairs.
  Rows<std::int64_t> pairs;  // [band]
  Rows<double> variances;    // [j]: the share of it that the ties leave, on the more tied side.
};

// The influence series of each coefficient, summed over consecutive stretches of time, and scaled
// so that they add up to its error. They include the effect of ranking.
struct StretchErrors {
  Rows<double> errors;        // [band][j][k][stretch]
  Rows<std::int64_t> starts;  // [stretch]: its first time.
  Rows<std::int64_t> counts;  // [stretch]: the times at which both series are present.
  bool by_clock;              // The stretches have equal lengths, and otherwise equal counts.
};

void coefficients(const LaggedSeries& series, const Coefficients& out, const Team& team);

// For Legendre scores.
void coefficients_with_errors(const LaggedSeries& series, const Coefficients& out,
                              const StretchErrors& stretches, const Team& team);

}  // namespace depgof
