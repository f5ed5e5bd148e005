// With S_t(x) the sum over the first t values of (value <= x) - ECDF(x), the statistic of a split
// is the sum of S_t^2 over the observations, divided by t (n - t). Each new value changes that sum
// by its products with the earlier ones, which depend only on the larger rank of each pair.
#include "core/distances/change_scan.hpp"

#include <cmath>

namespace depgof {

ChangeScan Scanner::scan(const Sample& sample, std::span<const double> fractions) {
  const Index n = sample.size();
  trace(sample);
  const auto split = [&](double fraction) {
    return std::clamp<Index>(std::llround(fraction * double(n)), 1, n - 1);
  };
  first_ = split(fractions.front()), last_ = split(fractions.back());
  const Index before = std::max_element(&curve_[first_], &curve_[last_] + 1) - curve_.data();
  ChangeScan found{curve_[before], before, times_[before], 0};
  for (const double fraction : fractions)
    found.on_grid = std::max(found.on_grid, curve_[split(fraction)]);
  return found;
}

std::vector<double> Scanner::curve_by_time(Index length) const {
  std::vector<double> curve(length, NAN);
  for (Index t = first_; t <= last_; ++t) curve[times_[t]] = curve_[t];
  return curve;
}

// ranks_[time] = the number of smaller values; above_[rank] = the sum of the ECDF over the values
// from that rank on. Returns the sum of the squared ECDF.
long double Scanner::rank(const Sample& sample) {
  const Index n = sample.size();
  ranks_.assign(sample.length, -1);
  above_.resize(n);
  long double above = 0, squares = 0;
  for (Index end = n, start = n - 1; end > 0; end = start--) {
    while (start > 0 && sample.values[start - 1] == sample.values[end - 1]) --start;
    const long double level = (long double)end / n;
    above_[start] = double(above += level * (end - start));
    squares += level * level * (end - start);
    for (Index i = start; i < end; ++i) ranks_[sample.times[i]] = std::int32_t(start);
  }
  return squares;
}

// curve_[t] = the statistic with t observations before the split.
void Scanner::trace(const Sample& sample) {
  const Index n = sample.size();
  const long double squares = rank(sample);
  sums_.reset(n);
  curve_.resize(n);
  times_.resize(n);
  long double norm = 0, all_above = 0;
  std::int64_t all_ranks = 0;
  for (Index time = 0, t = 0; time < sample.length; ++time) {
    if (time % 65536 == 65535) checkpoint();
    const Index r = ranks_[time];
    if (r < 0) continue;
    times_[t] = time;
    curve_[t] = t ? std::max(0.0, double(norm) / (double(t) * double(n - t))) : 0;
    const auto lower = sums_.below(r);
    const std::int64_t shared = t * n - (lower.count * r + all_ranks - lower.total);
    norm +=
        2 * (shared - all_above + t * (squares - above_[r])) + (n - r) - 2 * above_[r] + squares;
    sums_.insert(r);
    all_ranks += r, all_above += above_[r], ++t;
  }
}

void scan_changes(const SortedPanel& panel, std::span<const double> fractions,
                  std::span<ChangeScan> scans, std::vector<double>* first_curve, const Team& team) {
  for_each_series<Scanner>(team, std::ssize(scans), [&](Index s, Scanner& scanner) {
    scans[s] = scanner.scan(panel[s], fractions);
    if (first_curve && s == 0) *first_curve = scanner.curve_by_time(panel.values.columns);
  });
}

}  // namespace depgof
