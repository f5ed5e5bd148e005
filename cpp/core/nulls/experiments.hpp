// Samples under the null of each test, at a cost that follows their few events and not their size.
//
// The nodes cut the levels into cells. An event is an observation outside the largest cell.
#pragma once

#include "core/distances/statistic.hpp"
#include "core/nulls/exact.hpp"
#include "core/spectral/fit_effect.hpp"

namespace depgof {

inline constexpr Index kMostParameters = 32;

// How a process on distinct nodes gives a statistic. `weights` runs over them once for each of
// process_count().
struct GridStatistic {
  std::span<const double> nodes, weights;
  Statistic statistic;
  FitEffect fit;

  // The fit is taken out of the process, in place.
  double operator()(std::span<double> process) const;
};

// Independent draws from a law that attains these nodes. A fit follows them to first order.
class Multinomial : public Experiment {
 public:
  Multinomial(const GridStatistic& grid, Index size);

  Index dimension() const override { return std::ssize(at_most_); }
  double statistic(std::span<const double> uniforms) override;

 private:
  GridStatistic grid_;
  double size_;
  Index largest_;                // The cell.
  std::vector<double> bounds_;   // The cdf of an event's cell.
  std::vector<double> at_most_;  // The cdf of the number of events, as far as it matters.
  std::vector<double> process_;
};

// The pooled values, whose ECDF attains these nodes, are dealt at random to samples of these sizes.
class Permutation : public Experiment {
 public:
  Permutation(const GridStatistic& grid, std::span<const std::int64_t> sizes);

  Index dimension() const override { return std::ssize(slots_); }
  double statistic(std::span<const double> uniforms) override;

 private:
  void deal();

  GridStatistic grid_;
  std::vector<Index> sizes_;
  // Either the events pick their samples, or the members of all but the largest sample pick their
  // cells, whichever are fewer. The largest class of the picking side gets what is left.
  bool events_pick_;
  Index total_, largest_;
  std::vector<Index> pickers_;       // How many pick, in each class.
  std::vector<std::int32_t> ends_;   // The places of the classes that are picked from, cumulated.
  std::vector<std::int32_t> slots_;  // Each pick, among the places that are still free.
  std::vector<std::int32_t> taken_;  // [picking class][end]: its places up to that end.
  std::vector<double> process_;
};

// A series whose ECDF attains these nodes, in random order. Its statistic is that of scan_changes.
class Shuffle : public Experiment {
 public:
  Shuffle(std::span<const double> nodes, Index size, double trim);

  Index dimension() const override { return std::ssize(events_); }
  double statistic(std::span<const double> uniforms) override;

 private:
  Index size_, first_, last_;  // The splits that count run from the second to the third.
  Index largest_;
  std::vector<Index> events_;  // Their cells.
  std::vector<double> masses_, drift_, sums_;
  std::vector<std::pair<Index, Index>> placed_;
};

}  // namespace depgof
