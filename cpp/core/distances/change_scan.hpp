// The time at which the two parts of a series differ most, by Cramér-von Mises.
#pragma once

#include "core/sorting/sort.hpp"

namespace depgof {

struct ChangeScan {
  double statistic;  // The largest two-sample statistic, exactly.
  Index before;      // The observations before that split,
  Index time;        // and the time of the first one after it.
  double on_grid;    // The largest at the splits nearest to the given fractions.
};

// The splits run from fractions.front() of the observations to fractions.back(). `first_curve`,
// unless null, receives for series 0 the statistic of the split before each time, or NaN.
void scan_changes(const SortedPanel& panel, std::span<const double> fractions,
                  std::span<ChangeScan> scans, std::vector<double>* first_curve, const Team& team);

}  // namespace depgof
