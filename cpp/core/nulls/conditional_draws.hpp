// The chance that a path B z reaches a level, given all coordinates of z but one.
//
// The path stays inside while that coordinate lies in an interval, whose mass is known. Such
// chances vary far less than counts do, if the coordinate carries most of the variance.
#pragma once

#include "core/nulls/draws.hpp"

namespace depgof {

class ConditionalDraws {
 public:
  // The longest column is the one that is not drawn.
  ConditionalDraws(Rows<const double> factor, double level, bool two_sided, std::uint64_t seed);

  // The chance in each draw from `first`, with the columns of the factor times `scales`.
  std::span<const double> chances(std::span<const double> scales, std::uint64_t first, Index count);

 private:
  Index free_column_;
  Sampler sampler_;  // Of the other columns, with each row over its entry in the free one.
  std::vector<float> floors_, ceilings_;
  std::vector<double> ends_;
};

}  // namespace depgof
