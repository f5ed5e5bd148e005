// The calibration under short memory: over how many cosine terms, K, the spectrum is still flat.
#pragma once

#include "core/spectral/process.hpp"
#include "core/spectral/whittle.hpp"

namespace depgof {

// _inference/dependence/spectra.py builds it and explains the rule. K is one of the table's edges.
struct TermRule {
  SpectrumTable table;
  Rows<const double> deficit;         // [band][shape]: -log of the mean spectrum up to there
  std::span<const double> tolerance;  // [band]: the deficit allowed; NaN if K may not end there
  double independence;    // What the flat shape gains in prior, at the level of independent data.
  double share;           // K is at most this share of the slower half of the terms.
  double copies;          // The independent ones, of the process.
  double correction;      // The multiple of the deficit that is made up for,
  double fit_correction;  // and what a fit adds to it, if it removes all the variance.
  double stderr_correction;  // The multiple in a standard error.

  Index most_chosen() const;
};

// A deficit is the expected log(variance of the process / mean variance of the terms).
struct TermChoice {
  Index terms;
  double deficit;
  double least_deficit;  // With the fewest terms allowed.
};

// K terms, after any fit. Times `inflation`, each has the covariance of the process.
struct FlatTerms {
  TermChoice choice;
  Rows<const double> terms;
  double inflation;
};

struct DirectionChoice : TermChoice {
  double mean_square;  // Of the chosen terms along the direction.
};

class TermChooser {
 public:
  // The result views the process or this object, until either changes.
  FlatTerms calibrate(const Process& process, const TermRule& rule);

  // The choice for direction' y alone, before any fit.
  DirectionChoice along(const Process& process, std::span<const double> direction,
                        const TermRule& rule);

 private:
  TermChoice choose(const Matrix& terms, Rows<const double> probes, const Process& process,
                    const TermRule& rule);
  void weigh_shapes(Rows<const double> probes, const Independence& independence,
                    const TermRule& rule, Index bands);

  Matrix fitted_, half_, scratch_, projected_, power_, scales_;
  std::vector<double> weights_, mixture_;
};

}  // namespace depgof
