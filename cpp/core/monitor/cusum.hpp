// A bank of Page's cumulative sums for each series, and a count of its missing values.
#pragma once

#include "core/monitor/scoring.hpp"

namespace depgof {

// The sum of the last detector counts the missing values since the last that was not.
inline constexpr Index kDetectors = 12, kMissing = kDetectors - 1;

// For the score z, each detector's sum gains linear z + square z^2 + size |z| + drift.
struct Bank {
  double linear[kDetectors], square[kDetectors], size[kDetectors];
};

// These two lie in rows of doubles, one a series. _inference/monitor/watch.py names their columns.
struct Limits {
  double drift[kDetectors];
  double weight[kDetectors];  // One over the threshold.
};

struct Evidence {
  double sum[kDetectors];
  double start[kDetectors];  // The position from which the sum has been positive.
  double missing;
  double alarmed;  // 1 once the series has raised its alarm.
};

struct Alarm {
  std::int64_t series, position, start, detector;
};

struct Watch {
  ScoreTables tables;
  const Bank* bank;
  Rows<const double> limits;
  Rows<double> evidence;
  // A ring of the latest positions, one a row: the largest share of its threshold that any detector
  // of each series had reached.
  Rows<float> history;
};

// Takes in the times of the panel, from this position on. The alarms come in order of time.
std::vector<Alarm> advance(const Watch& watch, const Panel& panel, Index position,
                           const Team& team);

}  // namespace depgof
