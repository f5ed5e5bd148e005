// From a value to its normal score, under a law or a reference that is held as a table.
#pragma once

#include <array>

#include "core/base/parallel.hpp"
#include "core/sorting/sort.hpp"

namespace depgof {

inline constexpr Index kKnots = 129;
inline constexpr Index kRun = 64;  // The most values that are scored at once.
using Run = std::array<double, kRun>;

// _inference/monitor/tables.py makes these. Scoring takes only arithmetic that every machine rounds
// alike, so that a monitor may move between them.
struct ScoreTables {
  // One row a series, of three parts: some values in order, the level just below each, and the
  // level at each. Those two differ at an atom.
  Rows<const double> knots;
  std::span<const double> levels;  // Those of evenly spaced scores, from -highest to highest.
  double highest;
  double beyond;  // A value past the outermost knot has this share of the levels left there.

  // The scores of one series from the time `first` on, where the panel starts at this position.
  // A value at an atom takes a level within it at random, by a key of its series and its position.
  void score(const Panel& panel, Index series, Index first, Index position, Run& run) const;
};

// The first time has this position. A missing value has the score NaN.
void score_panel(const ScoreTables& tables, const Panel& panel, Index position, Rows<double> scores,
                 const Team& team);

// The knots of each series' table, from its values. It must have at least one.
void tabulate_references(const SortedPanel& references, std::span<const double> levels,
                         Rows<double> knots, const Team& team);

}  // namespace depgof
