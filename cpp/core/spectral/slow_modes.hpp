// The law of the empirical process under long memory, predicted from its cosine terms.
//
// The process then has more variance than any term. Nearly all of the excess lies in one or two
// slow modes, whose spectra are extrapolated to frequency zero. What is left has short memory.
#pragma once

#include "core/nulls/scale_mixture.hpp"
#include "core/spectral/fit_effect.hpp"
#include "core/spectral/whittle.hpp"

namespace depgof {

// _inference/memory.py builds it and explains the rule.
struct MemoryRule {
  SpectrumTable table;  // With the prior of the test.
  double independence;  // What the flat shape gains in prior, at the level of independent data.
  // The prior of the warning over that of the test, for every shape and for the doubtful alone.
  std::span<const double> warning_odds, doubtful_odds;
  double warning_independence;
  double shrink;           // Calibrates the standard deviation of a log variance,
  double lift, tail_lift;  // and these its mean: the second for a statistic of the tails.
  Index rest_terms;        // The terms that stand in for what the slow modes leave,
  double rest_spread;      // and the standard deviation of its log variance.
};

class SlowModes {
 public:
  struct Variance {
    double log_mean, log_spread;
    double chance_of_long_memory;
  };

  // `terms` are those before the fit, and are used up. `probes` span the candidate modes of each
  // process.
  void predict(Matrix& terms, Rows<const double> probes, std::span<const double> nodes,
               std::span<const double> weights, const FitEffect& fit, const MemoryRule& rule);

  // Of probe' y alone, before any lift.
  Variance along(const Matrix& terms, std::span<const double> probe, std::span<const double> nodes,
                 const MemoryRule& rule);

  ScaleMixture mixture() const { return {factor_.view(), spreads_}; }

  // The probability that memory is long beside the series, in the modes that carry the statistic.
  double chance_of_long_memory() const { return chance_; }

 private:
  Variance take_slowest(Matrix& terms, Index mode, Rows<const double> probes,
                        std::span<const double> nodes, const FitEffect& fit,
                        const MemoryRule& rule);
  void find_slowest(const Matrix& terms, Rows<const double> probes);
  Variance extrapolate(double independent, const MemoryRule& rule);

  Matrix factor_;  // The loadings of the modes, then the terms of the rest.
  Matrix projected_, square_, mix_, by_process_, slowest_, probe_, power_, scales_, scratch_;
  std::vector<double> emphasis_, weighted_, spreads_, weights_, log_scales_;
  double chance_ = 0;
};

}  // namespace depgof
