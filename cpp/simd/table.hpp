// The vector routines, as a table of function pointers picked for the CPU at import.
//
// routines.cpp is compiled once for each target, so these headers hold plain data only: the linker
// would keep a single copy of an inline function, perhaps one that the CPU cannot run.
#pragma once

#include "simd/algebra.hpp"
#include "simd/contour.hpp"
#include "simd/cosine.hpp"
#include "simd/counting.hpp"
#include "simd/draws.hpp"
#include "simd/elementary.hpp"
#include "simd/families.hpp"
#include "simd/pairs.hpp"
#include "simd/sorting.hpp"

namespace depgof::simd {

struct Table : AlgebraRoutines,
               ContourRoutines,
               CosineRoutines,
               CountingRoutines,
               DrawRoutines,
               ElementaryRoutines,
               FamilyRoutines,
               PairRoutines,
               SortingRoutines {
  const char* name;
};

}  // namespace depgof::simd
