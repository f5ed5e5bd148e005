// The choice of K: over how many cosine terms the spectrum of the indicators is still flat.
#pragma once

#include "core/views.hpp"

namespace depgof {

// Candidate shapes of a spectrum, relative to the variance of the empirical process itself, and
// the settings of the choice. _inference/spectra.py builds them and explains the rule.
struct SpectrumRule {
  std::span<const std::int64_t> edges;  // Band b ends at term edges[b]; K is one of the edges.
  Rows<const double> inverse;           // [band][shape]: 1 / spectrum
  Rows<const double> log_prior;         // [band][shape]: less half the log-determinant up to there
  Rows<const double> deficit;           // [band][shape]: -log of the mean spectrum up to there
  std::span<const double> long_memory;  // [shape]: 1 for the power laws
  std::span<const double> tolerance;    // [band]: the deficit allowed; NaN if K may not end there
  double independence;    // What flat shape 0 gains in prior, at the level of independent data.
  double correction;      // The multiple of the deficit that is made up for,
  double fit_correction;  // and what a fit adds to it, if it removes all the variance.
};

// A deficit is the expected log(variance of the process / mean variance of the terms).
struct TermChoice {
  Index terms;
  double deficit;
  double least_deficit;  // With the fewest terms allowed.
  double long_memory;    // The probability of a power law, for the probe of largest variance.
};

class TermChooser {
 public:
  // `probes` are the directions on the grid whose spectra count. Each lies in one process.
  TermChoice choose(const Matrix& terms, Rows<const double> probes, std::span<const double> nodes,
                    const SpectrumRule& rule);

 private:
  double weigh_shapes(const SpectrumRule& rule, Index bands);

  Matrix projected_, power_, scale_, posterior_;
  std::vector<double> independent_, mixture_;
};

}  // namespace depgof
