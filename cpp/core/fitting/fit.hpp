// The fit of a common family to each series, by the rules of _laws/search.
//
// The core fits the usual cases and declines the others, which go to that search.
#pragma once

#include <array>

#include "core/fitting/laws.hpp"
#include "core/sorting/sort.hpp"

namespace depgof {

// The interval in which a shape is sought.
struct ShapeRange {
  double start, low, high;

  bool positive() const { return low > 0; }
};

// How a fit treats an edge of the support. The fields are described in _laws/search/edge_rules.py.
struct EdgeRules {
  double vanishing_power, gaps_per_width, relative_margin, width_margin;
};

// The caller supplies every number that the general search must agree with.
struct FitRules {
  std::array<ShapeRange, 2> shapes;
  double limit;  // The end of the first shape's range at which a fit stops, or NaN if neither.
  EdgeRules edge;
};

struct FitOutcome {
  double log_likelihood;  // NaN if the core declined the series.
  bool at_limit;          // The first shape ran to a limit of the family.
  bool moves_edge;        // A free parameter moves an edge of the support.
};

// `known` holds NaN for each free parameter.
void fit_laws(const SortedPanel& panel, const Laws& known, const FitRules& rules,
              Rows<double> parameters, std::span<FitOutcome> outcomes, const Team& team);

}  // namespace depgof
