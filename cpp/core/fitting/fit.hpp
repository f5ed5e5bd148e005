// The fit of a common family to each series, by the rules of _laws/search.
//
// It settles the usual cases and declines the others, which that search then takes.
#pragma once

#include "core/fitting/laws.hpp"
#include "core/sorting/sort.hpp"

namespace depgof {

struct FitOutcome {
  double log_likelihood;  // NaN if it declined.
  bool at_limit;          // The first shape ran to a limit of the family.
  bool moves_edge;        // A free parameter moves an edge of the support.
};

// `known` holds NaN for each free parameter.
void fit_laws(const SortedPanel& panel, const Laws& known, Rows<double> parameters,
              std::span<FitOutcome> outcomes, const Team& team);

}  // namespace depgof
