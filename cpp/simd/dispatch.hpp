// The choice among the vector targets.
#pragma once

#include <string>
#include <vector>

#include "simd/table.hpp"

namespace depgof::simd {

// The targets that this CPU runs, narrowest first.
std::vector<std::string> targets();

// Throws std::invalid_argument for a name that is not among targets().
void select(const std::string& name);

// The selected routines; the widest until select() says otherwise.
const Table& routines();

}  // namespace depgof::simd
