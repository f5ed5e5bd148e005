// The one source of the vector kernels. Everything but the table has internal linkage, and nothing
// from the standard library is called, so no target can leak its instructions into another.
#include "simd/table.hpp"

#define DEPGOF_QUOTE_(name) #name
#define DEPGOF_QUOTE(name) DEPGOF_QUOTE_(name)

namespace depgof::simd {
namespace {

#include "simd/vectors.inc"

#include "simd/algebra.inc"
#include "simd/counting.inc"
#include "simd/draws.inc"
#include "simd/elementary.inc"
#include "simd/sorting.inc"

}  // namespace

extern const Table DEPGOF_TARGET;
constinit const Table DEPGOF_TARGET = {
    .name = DEPGOF_QUOTE(DEPGOF_TARGET),
    .draw_rows = kDrawRows,
    .draw_tile = kDrawTile,
    .bucket_keys = bucket_keys,
    .settle = settle,
    .drop_rank = drop_rank,
    .pair_cells = pair_cells,
    .window_sums_16 = window_sums<std::uint16_t>,
    .window_sums_32 = window_sums<std::uint32_t>,
    .window_sums_64 = window_sums<std::uint64_t>,
    .window_sums_128 = window_sums<Wide>,
    .cosine_sums = cosine_sums,
    .add_multiple = add_multiple,
    .multiply = multiply,
    .tridiagonalize = tridiagonalize,
    .characteristic = characteristic,
    .log = in_place<vector_log>,
    .exp = in_place<vector_exp>,
    .normal_cdf = in_place<vector_normal_cdf>,
    .normals = normals,
    .draw = draw,
};

}  // namespace depgof::simd
