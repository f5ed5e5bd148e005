#include "core/distances.hpp"

#include <cmath>

#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using Doubles = std::span<const double>;
using Scratch = std::vector<double>;

// The largest deviations above and below, and the one of them that the metric asks for.
class Extremes {
 public:
  explicit Extremes(double location) : above_{0, location, 1}, below_{0, location, -1} {}

  void see(double above, double below, double location) {
    if (above > above_.value) above_ = {above, location, 1};
    if (below > below_.value) below_ = {below, location, -1};
  }

  Distance pick(int side) const {
    return side > 0 || (side == 0 && above_.value > below_.value) ? above_ : below_;
  }

 private:
  Distance above_, below_;
};

// The observations [first, last) whose levels lie in the metric's range, out of n.
struct Stretch {
  Index first, last;
  double n;

  Stretch(Doubles levels, const Metric& metric)
      : first(metric.low > 0 ? std::ranges::upper_bound(levels, metric.low) - levels.begin() : 0),
        last(std::ranges::upper_bound(levels, metric.high) - levels.begin()),
        n(double(levels.size())) {}

  double ecdf(Index i) const { return double(i) / n; }
};

Distance kolmogorov_smirnov(Doubles values, Doubles levels, const Metric& metric) {
  const Stretch in(levels, metric);
  const double at_low = in.ecdf(in.first) - metric.low, at_high = in.ecdf(in.last) - metric.high;
  const double lowest = values[std::min(in.first, Index(values.size()) - 1)];
  Extremes extremes(lowest);
  for (Index i = in.first; i < in.last; ++i) {
    extremes.see(in.ecdf(i + 1) - levels[i], levels[i] - in.ecdf(i), values[i]);
  }
  extremes.see(at_low, -at_low, lowest);
  extremes.see(at_high, -at_high, values[std::max<Index>(in.last - 1, 0)]);
  return extremes.pick(metric.side);
}

double cramer_von_mises(Doubles levels, const Metric& metric) {
  const Stretch in(levels, metric);
  const double step = 1 / in.n;
  double total = 0;
  for (Index i = in.first; i < in.last; ++i) {
    const double deviation = levels[i] - (double(i) + 0.5) * step;
    total += deviation * deviation;
  }
  const auto end = [&](double level, Index i) { return std::pow(level - in.ecdf(i), 3) / 3; };
  return total + double(in.last - in.first) * step * step / 12 +
         in.n * (end(metric.high, in.last) - end(metric.low, in.first));
}

double anderson_darling(Doubles levels, Doubles log_tails, const Metric& metric, Scratch& bulk) {
  const Stretch in(levels, metric);
  const double step = 1 / in.n;
  long double total = 0;  // The terms are of order one and their sum cancels down from n.
  in_chunks(in.last - in.first, [&](Index begin, Index end) {
    const Index first = in.first + begin, size = end - begin;
    bulk.resize(size);
    for (Index i = 0; i < size; ++i) bulk[i] = std::max(levels[first + i], 1 - levels[first + i]);
    simd::kernels().log(bulk.data(), size);
    for (Index i = first; i < first + size; ++i) {
      const double rank = (double(i) + 0.5) * step;
      const double outer = levels[i] <= 0.5 ? rank : 1 - rank;
      total -= 2 * (outer * log_tails[i] + (1 - outer) * bulk[i - first]);
    }
  });
  const auto end = [&](double level, Index i) {
    const double below = in.ecdf(i), above = 1 - below;
    return (below > 0 ? below * below * std::log(level) : 0) -
           (above > 0 ? above * above * std::log1p(-level) : 0) - level;
  };
  return double(total + in.n * (end(metric.high, in.last) - end(metric.low, in.first)));
}

Distance compare(Doubles x, Doubles y, const Metric& metric, Doubles targets,
                 const PooledGrid& grid, Index s) {
  const Index n = Index(x.size()), m = Index(y.size());
  const double pooled = double(n + m), size = double(n) * double(m) / pooled;
  Extremes extremes(std::min(x[0], y[0]));
  double total = 0, before = 0, gap_before = 0;
  std::size_t node = 0;
  for (Index i = 0, j = 0; i < n || j < m;) {
    const double value = j == m || (i < n && x[i] <= y[j]) ? x[i] : y[j];
    while (i < n && x[i] == value) ++i;
    while (j < m && y[j] == value) ++j;
    const double level = double(i + j) / pooled;
    const double gap = double(i * m - j * n) / (double(n) * double(m));
    for (; node < targets.size() && targets[node] <= level + 1e-12; ++node) {
      grid.nodes[s][node] = level;
      grid.steps[s][node] = level - before;
      grid.process[s][node] = std::sqrt(size) * (level < 1 ? gap : gap_before);
    }
    const double mass = std::min(level, metric.high) - std::max(before, metric.low);
    if (mass > 0 && level < 1) {
      extremes.see(gap, -gap, value);
      total += gap * gap * mass / (metric.statistic == Statistic::ad ? level * (1 - level) : 1);
    }
    before = level;
    gap_before = gap;
  }
  return metric.statistic == Statistic::ks ? extremes.pick(metric.side)
                                           : Distance{size * total, 0, 0};
}

}  // namespace

void normal_levels(Rows<const double> values, Rows<const double> loc_scale, Rows<double> levels,
                   const Team& team) {
  parallel_for(team, values.rows, [&](Index s, int) {
    const double loc = loc_scale[s][0], scale = loc_scale[s][1];
    const double* x = values[s].data();
    double* out = levels[s].data();
    in_chunks(values.columns, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) out[i] = (x[i] - loc) / scale;
      simd::kernels().normal_cdf(out + begin, end - begin);
    });
  });
}

void one_sample_distances(const SortedPanel& panel, Rows<const double> levels,
                          Rows<const double> log_tails, const Metric& metric, Doubles nodes,
                          std::span<Distance> distances, Rows<double> process, const Team& team) {
  for_each_series<Scratch>(team, panel.values.rows, [&](Index s, Scratch& scratch) {
    const Doubles values = panel[s].values, u = levels[s].first(values.size());
    switch (metric.statistic) {
      case Statistic::ks:
        distances[s] = kolmogorov_smirnov(values, u, metric);
        break;
      case Statistic::cvm:
        distances[s] = {cramer_von_mises(u, metric), 0, 0};
        break;
      case Statistic::ad:
        distances[s] = {anderson_darling(u, log_tails[s], metric, scratch), 0, 0};
        break;
    }
    const double n = double(u.size());
    std::size_t below = 0;
    for (std::size_t g = 0; g < nodes.size(); ++g) {
      while (below < u.size() && u[below] <= nodes[g]) ++below;
      process[s][g] = std::sqrt(n) * (double(below) / n - nodes[g]);
    }
  });
}

void two_sample_distances(const SortedPanel& x, const SortedPanel& y, const Metric& metric,
                          Doubles targets, std::span<Distance> distances, const PooledGrid& grid,
                          const Team& team) {
  parallel_for(team, x.values.rows, [&](Index s, int) {
    distances[s] = compare(x[s].values, y[s].values, metric, targets, grid, s);
  });
}

}  // namespace depgof
