#include "core/monitor/cusum.hpp"

#include <cmath>
#include <cstring>

namespace depgof {
namespace {

template <class Record, class T>
Record record_in(std::span<T> row) {
  Record record;
  std::memcpy(&record, row.data(), sizeof record);
  return record;
}

// Two detectors at once. Taken singly, their comparisons would become branches.
using Two = double __attribute__((vector_size(16)));

Two two(const double* from) { return Two{from[0], from[1]}; }
Two larger(Two a, Two b) { return a > b ? a : b; }

void add_score(const Bank& bank, const Limits& limits, double z, double position,
               Evidence& evidence) {
  const double square = z * z, size = std::abs(z);
  for (Index d = 0; d < kDetectors; d += 2) {
    const Two gain = two(bank.linear + d) * z + two(bank.square + d) * square +
                     two(bank.size + d) * size + two(limits.drift + d);
    const Two before = two(evidence.sum + d), after = larger(before + gain, Two{});
    const Two start = before > 0 ? two(evidence.start + d) : Two{position, position};
    std::memcpy(evidence.sum + d, &after, sizeof after);
    std::memcpy(evidence.start + d, &start, sizeof start);
  }
}

double share_of_threshold(const Limits& limits, const Evidence& evidence) {
  Two shares{};
  for (Index d = 0; d < kDetectors; d += 2)
    shares = larger(shares, two(evidence.sum + d) * two(limits.weight + d));
  return std::max(shares[0], shares[1]);
}

// The sums are logarithms of likelihood ratios, so the largest names the likeliest change.
Alarm alarm_of(Index series, Index position, const Evidence& evidence) {
  const auto gap = Index(evidence.sum[kMissing]);
  if (gap > 0) return {series, position, position + 1 - gap, kMissing};
  const Index likeliest = std::ranges::max_element(evidence.sum) - evidence.sum;
  return {series, position, Index(evidence.start[likeliest]), likeliest};
}

void advance_one(const Watch& watch, const Panel& panel, Index s, Index first,
                 std::vector<Alarm>& alarms) {
  const Bank bank = *watch.bank;
  const auto limits = record_in<Limits>(watch.limits[s]);
  auto evidence = record_in<Evidence>(watch.evidence[s]);
  Index slot = first % watch.history.rows;
  Run scores{};
  for (Index t = 0; t < panel.length; ++t) {
    if (t % kRun == 0) watch.tables.score(panel, s, t, first, scores);
    if (const double z = scores[t % kRun]; std::isnan(z)) {
      ++evidence.sum[kMissing], ++evidence.missing;
    } else {
      evidence.sum[kMissing] = 0;
      add_score(bank, limits, z, double(first + t), evidence);
    }
    const double share = share_of_threshold(limits, evidence);
    watch.history[slot][s] = float(share);
    slot = slot + 1 < watch.history.rows ? slot + 1 : 0;
    if (share >= 1 && !std::exchange(evidence.alarmed, 1))
      alarms.push_back(alarm_of(s, first + t, evidence));
  }
  std::memcpy(watch.evidence[s].data(), &evidence, sizeof evidence);
}

}  // namespace

std::vector<Alarm> advance(const Watch& watch, const Panel& panel, Index position,
                           const Team& team) {
  const auto by_thread = for_each_series<std::vector<Alarm>>(
      team, panel.series,
      [&](Index s, std::vector<Alarm>& found) { advance_one(watch, panel, s, position, found); });
  std::vector<Alarm> alarms;
  for (const auto& found : by_thread) alarms.insert(alarms.end(), found.begin(), found.end());
  std::ranges::sort(alarms, {}, [](const Alarm& a) { return std::pair{a.position, a.series}; });
  return alarms;
}

}  // namespace depgof
