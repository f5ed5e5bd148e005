// Statistics of Gaussian paths y = B z.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

inline constexpr Index kWholeTiles = 48;  // So many draws fill their tiles on every vector target.
inline constexpr Index kDrawsAtOnce = 8 * kWholeTiles;

struct MonteCarlo {
  Index draws;
  std::uint64_t seed;
};

// A factor B, packed for the vector routine. Trailing zeros of its rows cost nothing, so a
// triangular factor takes half the work of a full one.
class Sampler {
 public:
  // `cvm` and `ad` weigh the squares of the rows; either may be empty.
  Sampler(Rows<const double> factor, std::span<const double> cvm, std::span<const double> ad,
          bool two_sided, std::uint64_t seed);

  // The draws numbered from `first`, on the calling thread.
  void draw(std::uint64_t first, Index count, const simd::DrawOutput& out) const;
  void draw(std::uint64_t first, Index count, const simd::DrawOutput& out, const Team& team) const;
  void count_forced(const simd::ForcedDraws& forced, std::uint64_t first,
                    std::span<std::int32_t> reached) const;
  void find_room(const simd::Room& room, std::uint64_t first, Index count) const;

  // For the draws that follow, in place of any earlier scales.
  void scale_columns(std::span<const double> scales) {
    scales_.assign(scales.begin(), scales.end());
  }

  // From now on a draw holds a path for each of several independent samples, which have these
  // shares of the observations. Each path sets its sample against all the others.
  void compare_samples(std::span<const double> shares);

  Index samples() const { return std::max<Index>(std::ssize(contrasts_), 1); }
  bool two_sided() const { return two_sided_; }
  std::uint64_t seed() const { return seed_; }

 private:
  simd::DrawPlan plan() const;
  float* tile() const;

  std::vector<float> factor_, cvm_, ad_, first_, scales_;
  std::vector<simd::Contrast> contrasts_;
  std::vector<int> depth_;
  int columns_;
  bool two_sided_;
  std::uint64_t seed_;
};

// Gives each column from `first` on a sign of its own. Reversing time flips the odd cosine terms,
// and then does not change the draws.
void fix_signs(Matrix& factor, Index first);

// out[i] = the vector z of draw first + i.
void standard_normals(std::uint64_t seed, std::uint64_t first, Rows<double> out);

}  // namespace depgof
