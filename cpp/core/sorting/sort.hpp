// Sorting and ranking of the series of a panel.
#pragma once

#include "core/base/parallel.hpp"

namespace depgof {

// What the caller needs to check a series.
struct Survey {
  std::int64_t count;  // Values that are not NaN.
  std::int64_t span;   // Times from the first of them to the last.
  bool constant;       // All are equal.
  bool monotone;       // They never fall, or never rise.
};

// A sorted series: values[i] was observed at times[i].
struct Sample {
  std::span<const double> values;
  std::span<const std::int32_t> times;
  Index length;  // Of the time axis, missing values included.

  Index size() const { return Index(values.size()); }
};

// The output of sort_panel.
struct SortedPanel {
  Rows<const double> values;
  Rows<const std::int32_t> times;
  std::span<const std::int64_t> counts;

  Sample operator[](Index s) const {
    return {values[s].first(counts[s]), times[s].first(counts[s]), values.columns};
  }
};

// Sorts each series. Rows end in NaN and -1, once for each missing value.
void sort_panel(const Panel& panel, Rows<double> values, Rows<std::int32_t> times,
                std::span<Survey> surveys, const Team& team);

// Zero-based ranks in time order, and -1 for a missing value. Ties are broken by a pseudo-random
// key: time order would invent dependence, and mid-ranks would spoil the uniform margins.
void rank_panel(const Panel& panel, std::uint64_t seed, Rows<std::int32_t> ranks,
                std::span<Survey> surveys, const Team& team);

}  // namespace depgof
