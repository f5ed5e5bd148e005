// The choice of K: over how many cosine terms the spectrum of the indicators is still flat.
#pragma once

#include "core/spectral/whittle.hpp"

namespace depgof {

// _inference/spectra.py builds it and explains the rule. K is one of the table's edges.
struct TermRule {
  SpectrumTable table;
  Rows<const double> deficit;         // [band][shape]: -log of the mean spectrum up to there
  std::span<const double> tolerance;  // [band]: the deficit allowed; NaN if K may not end there
  double independence;    // What the flat shape gains in prior, at the level of independent data.
  double correction;      // The multiple of the deficit that is made up for,
  double fit_correction;  // and what a fit adds to it, if it removes all the variance.
  double estimate_correction;  // The multiple in a standard error.
};

// A deficit is the expected log(variance of the process / mean variance of the terms).
struct TermChoice {
  Index terms;
  double deficit;
  double least_deficit;  // With the fewest terms allowed.
};

class TermChooser {
 public:
  // `probes` are the directions on the nodes whose spectra count, in each process.
  TermChoice choose(const Matrix& terms, Rows<const double> probes, std::span<const double> nodes,
                    const TermRule& rule);

  // The choice for the terms of probe' y alone, and their mean square.
  std::pair<TermChoice, double> along(const Matrix& terms, std::span<const double> probe,
                                      std::span<const double> nodes, const TermRule& rule);

 private:
  void weigh_shapes(Rows<const double> probes, std::span<const double> nodes, const TermRule& rule,
                    Index bands);

  Matrix projected_, power_, scales_;
  std::vector<double> weights_, mixture_;
};

}  // namespace depgof
