// The calibration under long memory: the covariance of a process, predicted from its terms.
//
// The process then has more variance than any term. Nearly all of the excess lies in one or two
// slow modes, whose spectra are extrapolated to frequency zero. What is left has short memory.
#pragma once

#include "core/spectral/process.hpp"
#include "core/spectral/whittle.hpp"

namespace depgof {

inline constexpr Index kSlowModes = 2;

// _inference/dependence/memory.py builds it and explains the rule.
struct MemoryRule {
  SpectrumTable table;  // With the prior of the test.
  double independence;  // What the flat shape gains in prior, at the level of independent data.
  // The prior of the warning over that of the test, for every shape and for the doubtful alone.
  std::span<const double> warning_odds, doubtful_odds;
  double warning_independence;
  double clear_memory;     // From this chance on, the first mode's memory counts despite a fit.
  double flat_terms;       // Term k counts for 1 / (k + flat_terms) in finding a mode.
  double shrink;           // Calibrates the standard deviation of a log variance,
  double lift, tail_lift;  // and these its mean: the second for a statistic of the tails.
  double stderr_lift;      // What a standard error adds to it,
  double spread_lift;      // and the multiple of the squared spread that it adds too.
  Index rest_terms;        // The terms that stand in for what the slow modes leave,
  double rest_spread;      // and the standard deviation of its log variance.
};

// Gaussian paths whose variance is itself uncertain. A path is the sum over k of
// factor[.][k] exp(spreads[k] t / 2) z_k, for standard normal z and t. One t serves all columns, so
// that a single quadrature averages over it.
struct ScaleMixture {
  Rows<const double> factor;
  std::span<const double> spreads;
};

struct Prediction {
  ScaleMixture mixture;  // The slow modes of each copy come first, then the terms of the rest.
  // The probability that memory is long beside the series, in the modes that carry the statistic.
  double chance_of_long_memory;
  bool of_size;  // The slowest mode mostly changes sign between the levels u and 1 - u.
};

class SlowModes {
 public:
  struct Variance {
    double log_mean, log_spread;
    double chance_of_long_memory;
  };

  // It uses up the terms of the process. The result views this object, until its next call.
  Prediction predict(Process& process, const MemoryRule& rule);

  // The variance of direction' y alone, before any fit or lift.
  Variance along(const Process& process, std::span<const double> direction, const MemoryRule& rule);

 private:
  Variance take_slowest(Process& process, Index mode, const FitEffect& fit, const MemoryRule& rule);
  void find_slowest(const Matrix& terms, Rows<const double> probes, const MemoryRule& rule);
  Variance extrapolate(double independent, const MemoryRule& rule);

  Matrix factor_;  // The loadings of the modes, then the terms of the rest.
  Matrix projected_, square_, mix_, by_copy_, slowest_, probe_, power_, scales_, scratch_;
  std::vector<double> emphasis_, weighted_, spreads_, weights_, log_scales_;
};

}  // namespace depgof
