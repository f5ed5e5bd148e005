// The one source of the vector routines. Everything but the table has internal linkage, and nothing
// from the standard library is called, so no target can leak its instructions into another.
#include "simd/table.hpp"

#define DEPGOF_QUOTE_(name) #name
#define DEPGOF_QUOTE(name) DEPGOF_QUOTE_(name)

namespace depgof::simd {
namespace {

#include "simd/vectors.inc"

#include "simd/elementary.inc"
#include "simd/special.inc"

#include "simd/algebra.inc"
#include "simd/contour.inc"
#include "simd/cosine.inc"
#include "simd/counting.inc"
#include "simd/draws.inc"
#include "simd/families.inc"
#include "simd/pairs.inc"
#include "simd/sorting.inc"

}  // namespace

extern const Table DEPGOF_TARGET;
constinit const Table DEPGOF_TARGET = {
    kAlgebra,    kContour,  kCosines, kCounting, kDraws,
    kElementary, kFamilies, kPairs,   kSorting,  DEPGOF_QUOTE(DEPGOF_TARGET)};

}  // namespace depgof::simd
