// The one value that passes from a source, through a calibration, to a null law.
//
// A process is a vector of estimates, times the root of the sample size. Each estimate has an
// influence series: one number a time, whose mean is the estimate's error. Term k of the process is
// the k-th cosine coefficient of those series. _inference/process.py holds the same value.
#pragma once

#include <memory>

#include "core/base/parallel.hpp"
#include "core/spectral/fit_effect.hpp"
#include "core/spectral/half.hpp"

namespace depgof {

// The covariance that a process would have if the observations were independent.
struct Independence {
  std::span<const double> nodes;  // That of a Brownian bridge at these levels,
  Rows<const double> matrix;      // or if there are none, this one.

  // The variance of direction' y. The direction may run over several copies of the coordinates.
  double variance(std::span<const double> direction) const;
};

// The process of one series. Several samples give several copies of its coordinates, end to end.
struct Process {
  std::span<const double> estimates;
  std::span<const double> weights;  // Of each estimate in the statistic; zero if it is not tested.
  double observed;    // The exact statistic, less what the estimates are expected to miss of it.
  Matrix terms;       // [estimate][k - 1], before any fit.
  double slow_share;  // The share of the influence series' variance in the four slowest terms.
  Index slower_half;  // The terms up to half the highest frequency. There may be more of them.
  Independence independence;
  FitEffect fit;
  Half half;  // A calibration takes it after the fit.
  // Each row of these is a direction over one copy of the coordinates.
  Rows<const double> probes;      // Their spectra decide the number of terms.
  Rows<const double> modes;       // Slow modes are sought in their span.
  Rows<const double> directions;  // Their long-run variances are wanted.
};

// Makes the terms of one series at a time. Each thread works with a copy of its own.
class TermSource {
 public:
  virtual ~TermSource() = default;
  virtual std::unique_ptr<TermSource> clone() const = 0;

  virtual Index series() const = 0;
  virtual Index estimates() const = 0;

  // Fills in up to `most` terms of series s, their slow share and their slower half. A series that
  // is alone may share its work among the team.
  virtual void compute(Index s, Index most, Process& process, const Team& team) = 0;
};

// Terms that were computed elsewhere: from any influence series, or as a sum over a panel.
class GivenTerms : public TermSource {
 public:
  // Row s of `terms` holds `estimates` rows of terms, of which the first counts[s] are in use.
  GivenTerms(Rows<const double> terms, Index estimates, std::span<const std::int64_t> counts,
             std::span<const double> slow_shares)
      : terms_(terms), estimates_(estimates), counts_(counts), slow_shares_(slow_shares) {}

  std::unique_ptr<TermSource> clone() const override { return std::make_unique<GivenTerms>(*this); }
  Index series() const override { return terms_.rows; }
  Index estimates() const override { return estimates_; }
  void compute(Index s, Index most, Process& process, const Team&) override;

 private:
  Rows<const double> terms_;
  Index estimates_;
  std::span<const std::int64_t> counts_;
  std::span<const double> slow_shares_;
};

// The processes of a block of series: one row a series, where a stride of zero shares one row.
// The matrices of a Process lie flat in these rows.
struct ProcessBlock {
  std::unique_ptr<TermSource> source;
  Index coordinates;  // In one copy.
  std::span<const double> observed;
  Rows<const double> estimates, weights, nodes, covariance, influence, gradient;
  Rows<const double> probes, modes, directions, mirror;
  double parity;

  // Points all but the terms of the process at series s.
  void view(Index s, Process& process) const;
};

// Runs body(series, process, workspace), with only the terms filled in. Those are used while
// they are still in the cache, and no array ever holds those of the whole block.
template <class Workspace, class Body>
void for_each_terms(const TermSource& source, Index most, const Team& team, Body&& body) {
  struct Slot {
    std::unique_ptr<TermSource> source;
    Process process;
    Workspace workspace;
  };
  for_each_series<Slot>(team, source.series(), [&](Index s, Slot& slot) {
    if (!slot.source) slot.source = source.clone();
    slot.source->compute(s, most, slot.process, team);
    body(s, slot.process, slot.workspace);
  });
}

// The same with the whole process of each series.
template <class Workspace, class Body>
void for_each_process(const ProcessBlock& block, Index most, const Team& team, Body&& body) {
  for_each_terms<Workspace>(*block.source, most, team,
                            [&](Index s, Process& process, Workspace& workspace) {
                              block.view(s, process);
                              body(s, process, workspace);
                            });
}

// One matrix a series, each padded with zeros to the same width. With no rows, it keeps nothing.
struct Stack {
  Rows<double> flat;
  Index width = 0;

  void put(Index s, Rows<const double> matrix, double factor = 1) const;
};

// The first terms.width terms of each series.
void collect_terms(const TermSource& source, const Stack& terms, const Team& team);

}  // namespace depgof
