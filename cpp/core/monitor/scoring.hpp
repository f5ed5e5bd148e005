// From a value to its normal score, under a law or a reference that is held as a table.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

inline constexpr Index kKnots = 129;

// _inference/monitor/tables.py makes these. Scoring takes only arithmetic that every machine rounds
// alike, so that a monitor may move between them.
struct ScoreTables {
  // One row a series, of three parts: some values in order, the level just below each, and the
  // level at each. Those two differ at an atom.
  Rows<const double> knots;
  std::span<const double> levels;  // Those of evenly spaced scores, from -highest to highest.
  double highest;
  double beyond;  // A value past the outermost knot has this share of the levels left there.

  // A value at an atom takes a level within it at random, by a key of its series and its position.
  double score(Index series, Index position, double value) const;
};

// The first time has this position. A missing value has the score NaN.
void score_panel(const ScoreTables& tables, const Panel& panel, Index position, Rows<double> scores,
                 const Team& team);

}  // namespace depgof
