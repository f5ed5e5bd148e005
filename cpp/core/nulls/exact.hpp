// The exact law of a statistic on independent data, by simulation, however far out in its tail.
//
// A large p-value is a count. A small one comes from subset simulation: Markov chains that start
// from the highest draws stay above a threshold, which rises level by level, and the p-value is the
// product of the shares that pass each level.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

// Turns independent uniform numbers into a sample under the null, and returns its statistic. A
// small change of the numbers should change the sample little.
class Experiment {
 public:
  virtual ~Experiment() = default;
  virtual Index dimension() const = 0;
  virtual double statistic(std::span<const double> uniforms) = 0;
};

inline constexpr double kLeastExactTail = 1e-10;

// The chance of each observed value or more, or zero where that is below kLeastExactTail. It is
// known to 5% above 0.02, and to about a third at the far end. No value bears on another's.
void exact_tails(Experiment& experiment, std::span<const double> observed, std::uint64_t seed,
                 std::span<double> tails);

}  // namespace depgof
