#include "core/monitor/scoring.hpp"

#include <cmath>
#include <variant>

#include "core/base/hash.hpp"

namespace depgof {
namespace {

// A value so near a knot, beside the gap to the next or beside their whole range, was rounded off
// it.
constexpr double kOfGap = 1e-4, kOfRange = 1e-7;

// The last place whose entry is at most the value, which must lie in [first entry, last entry).
// It counts coarsely and then finely, as each step of a bisection would wait for the one before.
Index place_of(double value, const double* ordered) {
  constexpr Index kFine = 8;
  Index coarse = 0, fine = 0;
  for (Index i = kFine; i < kKnots - 1; i += kFine) coarse += ordered[i] <= value;
  for (Index i = 1; i < kFine; ++i) fine += ordered[coarse * kFine + i] <= value;
  return coarse * kFine + fine;
}

double uniform(Index series, Index position) {
  return double(hash(hash(0, std::uint64_t(series)), std::uint64_t(position)) >> 11) * 0x1p-53;
}

}  // namespace

double ScoreTables::score(Index series, Index position, double value) const {
  constexpr Index last = kKnots - 1;
  const double *x = knots[series].data(), *below = x + kKnots, *upto = below + kKnots;
  const auto at_knot = [&](Index i) {
    return below[i] + uniform(series, position) * (upto[i] - below[i]);
  };
  const double slack = kOfRange * (x[last] - x[0]);
  double level;
  if (value < x[0]) {
    level = value >= x[0] - slack ? at_knot(0) : beyond * below[0];
  } else if (value >= x[last]) {
    level = value <= x[last] + slack ? at_knot(last) : 1 - beyond * (1 - upto[last]);
  } else {
    const Index i = place_of(value, x);
    const double share = (value - x[i]) / (x[i + 1] - x[i]);
    level = share < kOfGap       ? at_knot(i)
            : share > 1 - kOfGap ? at_knot(i + 1)
                                 : upto[i] + share * (below[i + 1] - upto[i]);
  }
  if (level <= levels.front()) return -highest;
  if (!(level < levels.back())) return highest;
  const Index i = place_of(level, levels.data());
  const double steps = double(i) + (level - levels[i]) / (levels[i + 1] - levels[i]);
  return steps * (2 * highest / double(last)) - highest;
}

void score_panel(const ScoreTables& tables, const Panel& panel, Index position, Rows<double> scores,
                 const Team& team) {
  for_each_series<std::monostate>(team, panel.series, [&](Index s, std::monostate) {
    for (Index t = 0; t < panel.length; ++t) {
      const double value = panel.data[s * panel.series_stride + t * panel.time_stride];
      scores[s][t] = std::isnan(value) ? value : tables.score(s, position + t, value);
    }
  });
}

}  // namespace depgof
