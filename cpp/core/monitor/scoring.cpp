#include "core/monitor/scoring.hpp"

#include <cmath>
#include <variant>

#include "core/base/hash.hpp"

namespace depgof {
namespace {

// A value so near a knot, beside the gap to the next or beside their whole range, was rounded off
// it.
constexpr double kOfGap = 1e-4, kOfRange = 1e-7;
constexpr double kLargest = 1e300;  // The gap between any two knots must be finite.
constexpr Index kLast = kKnots - 1;

using Entries = std::array<const double*, kRun>;

// For each of so many values the last entry, short of the very last, that is at most that value.
// Several bisections take their steps together, as each step must wait for the one before.
void find_entries(const Run& values, Index count, const double* ordered, Entries& entries) {
  constexpr Index kTogether = 8;
  for (Index first = 0; first < count; first += kTogether) {
    std::array<const double*, kTogether> at;
    at.fill(ordered);
    for (Index step = kLast / 2; step > 0; step /= 2) {
      for (Index t = 0; t < kTogether; ++t) at[t] += at[t][step] <= values[first + t] ? step : 0;
    }
    for (Index t = 0; t < kTogether; ++t) entries[first + t] = at[t];
  }
}

double uniform(Index series, Index position) {
  return double(hash(hash(0, std::uint64_t(series)), std::uint64_t(position)) >> 11) * 0x1p-53;
}

// The level of a value that has the place i among the knots of its series.
double level_of(const ScoreTables& tables, Index series, Index position, double value, Index i) {
  const double *x = tables.knots[series].data(), *below = x + kKnots, *upto = below + kKnots;
  const auto at_knot = [&](Index knot) {
    return below[knot] + uniform(series, position) * (upto[knot] - below[knot]);
  };
  const auto slack = [&] { return kOfRange * (x[kLast] - x[0]); };
  if (value < x[0]) return value >= x[0] - slack() ? at_knot(0) : tables.beyond * below[0];
  if (value >= x[kLast])
    return value <= x[kLast] + slack() ? at_knot(kLast) : 1 - tables.beyond * (1 - upto[kLast]);
  const double share = (value - x[i]) / (x[i + 1] - x[i]);
  return share < kOfGap       ? at_knot(i)
         : share > 1 - kOfGap ? at_knot(i + 1)
                              : upto[i] + share * (below[i + 1] - upto[i]);
}

// The score of a level that has the place i among those of the tables. NaN stays.
double score_of(const ScoreTables& tables, double level, Index i) {
  const auto levels = tables.levels;
  if (level <= levels.front()) return -tables.highest;
  if (level >= levels.back()) return tables.highest;
  const double steps = double(i) + (level - levels[i]) / (levels[i + 1] - levels[i]);
  return steps * (2 * tables.highest / double(kLast)) - tables.highest;
}

// A further value of the same law is as likely to fall in any gap between the values.
void tabulate(std::span<const double> ordered, std::span<const double> levels, double* x) {
  double *below = x + kKnots, *upto = below + kKnots;
  const Index n = std::ssize(ordered);
  const auto at = [&](Index rank) { return std::clamp(ordered[rank - 1], -kLargest, kLargest); };
  Index first = 0, last = 0;  // The ranks, from 1, of the values that equal the knot.
  for (Index i = 0; i < kKnots; ++i) {
    const Index rank = std::clamp<Index>(std::llrint(levels[i] * double(n + 1)), 1, n);
    x[i] = at(rank);
    if (rank > last) {
      first = last = rank;
      while (first > 1 && at(first - 1) == x[i]) --first;
      while (last < n && at(last + 1) == x[i]) ++last;
    }
    const double half = last > first ? 0.5 : 0;
    below[i] = (double(first) - half) / double(n + 1);
    upto[i] = (double(last) + half) / double(n + 1);
  }
}

}  // namespace

void ScoreTables::score(const Panel& panel, Index series, Index first, Index position,
                        Run& run) const {
  const Index count = std::min(kRun, panel.length - first);
  const double* values = panel.data + series * panel.series_stride + first * panel.time_stride;
  const double* x = knots[series].data();
  Entries below;
  for (Index t = 0; t < count; ++t) run[t] = values[t * panel.time_stride];
  find_entries(run, count, x, below);
  for (Index t = 0; t < count; ++t)
    run[t] = level_of(*this, series, position + first + t, run[t], below[t] - x);
  find_entries(run, count, levels.data(), below);
  for (Index t = 0; t < count; ++t) run[t] = score_of(*this, run[t], below[t] - levels.data());
}

void score_panel(const ScoreTables& tables, const Panel& panel, Index position, Rows<double> scores,
                 const Team& team) {
  for_each_series<Run>(team, panel.series, [&](Index s, Run& run) {
    for (Index t = 0; t < panel.length; t += kRun) {
      tables.score(panel, s, t, position, run);
      std::copy_n(run.begin(), std::min(kRun, panel.length - t), &scores[s][t]);
    }
  });
}

void tabulate_references(const SortedPanel& references, std::span<const double> levels,
                         Rows<double> knots, const Team& team) {
  for_each_series<std::monostate>(team, knots.rows, [&](Index s, std::monostate) {
    tabulate(references[s].values, levels, knots[s].data());
  });
}

}  // namespace depgof
