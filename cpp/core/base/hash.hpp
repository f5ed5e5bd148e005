// Pseudo-random keys that depend on nothing but their arguments.
#pragma once

#include <cstdint>

namespace depgof {

// Output `index` of the SplitMix64 generator started at `seed`.
constexpr std::uint64_t hash(std::uint64_t seed, std::uint64_t index) {
  std::uint64_t z = seed + (index + 1) * 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

}  // namespace depgof
