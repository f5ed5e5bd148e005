// What the routines and their callers agree on.
#pragma once

#include <cstddef>
#include <cstdint>

namespace depgof {

using Index = std::ptrdiff_t;
using Wide = unsigned __int128;

namespace simd {

inline constexpr Index kPad = 8;           // Rows of doubles are padded to a multiple of this.
inline constexpr Index kStripBytes = 256;  // Strip-mined rows are padded to a multiple of this.
inline constexpr Index kStrip = kStripBytes / sizeof(double);

}  // namespace simd
}  // namespace depgof
