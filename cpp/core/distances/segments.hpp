// The stretches of a series between its clearest steps.
#pragma once

#include "core/sorting/sort.hpp"

namespace depgof {

struct Segmentation {
  Index steps;
  double weakest;  // The least two-sample statistic of neighbouring stretches.
};

// Splits each series up to `most` times by binary segmentation, and joins the neighbours again
// whose statistic is below least[s]. `levels` receives, at each time, the level of its value within
// its own stretch, or NaN. Those levels have no step left, and no ties.
void segment(const SortedPanel& panel, Index most, std::span<const double> least,
             std::span<Segmentation> found, Rows<double> levels, const Team& team);

}  // namespace depgof
